"""Private. Inputs that are worked out before the solve: prices by step, COP, a reduced timeline."""
