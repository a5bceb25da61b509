"""Private. Numbers that remember how they were worked out, so that a cell and its formula cannot disagree."""
