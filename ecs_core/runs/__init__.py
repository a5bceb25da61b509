"""Private. A module for each kind of run: its periods, its rules, its solves, its diagnosis and its report."""
