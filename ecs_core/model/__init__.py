"""Private. The equations, one family to a file, written over whole arrays of steps into one sparse matrix."""
