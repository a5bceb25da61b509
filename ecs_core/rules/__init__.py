"""Private. What stops a run, and what is asked before one. `study.py` applies those that hold for every run."""
