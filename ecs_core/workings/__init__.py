"""Private. Every coefficient of a study, worked out once: the model takes the values, the sheets the formulas."""
