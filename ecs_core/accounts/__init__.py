"""Private. Cost, energy, carbon and checks, recomputed as formulas from the decisions alone."""
