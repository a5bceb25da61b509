"""Private. Sheets described once, and the writer that puts them in a file."""
