\ One problem, which every sample here holds.
Maximize
 profit: 3 oil + 2.5 gas - coal + 7 + [ - 4 oil ^ 2 + 2 oil * gas - 6 gas ^ 2 ] / 2
Subject To
 heat: oil + 2 gas + 0.5 coal >= 1
 room: -2 <= oil - gas <= 0.25
 mix: gas + coal = 1.5
Bounds
 oil <= 4
 -1 <= gas
 coal free
End
