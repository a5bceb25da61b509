"""Private. What is said of a run: its sentences, pages, charts and JSON. `headlines.py` has the figures they share."""
