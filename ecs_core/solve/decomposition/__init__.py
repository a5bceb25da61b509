"""Private. Solves a long timeline in pieces: Benders cuts for the plant and the bound, windows for the schedule."""
