"""Private. What stops a run, and what is asked before one. `study.py` applies the rules of each subject."""
