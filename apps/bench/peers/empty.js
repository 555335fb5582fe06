// The time that Node takes to start is the peer of the command's.
