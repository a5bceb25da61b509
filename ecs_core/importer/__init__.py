"""Private. Time series, from the Series sheet or from a file, by one parser."""
