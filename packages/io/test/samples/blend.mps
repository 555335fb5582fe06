NAME          BLEND
OBJSENSE
    MAX
ROWS
 N  profit
 G  heat
 L  room
 E  mix
COLUMNS
    oil       profit    3              heat      1
    oil       room      1
    gas       profit    2.5            heat      2
    gas       room      -1             mix       1
    coal      profit    -1             heat      0.5
    coal      mix       1
RHS
    rhs       profit    -7             heat      1
    rhs       room      0.25           mix       1.5
RANGES
    range     room      2.25
BOUNDS
 UP bound     oil       4
 LO bound     gas       -1
 FR bound     coal
QUADOBJ
    oil       oil       -4
    oil       gas       1
    gas       gas       -6
ENDATA
