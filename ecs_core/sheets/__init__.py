"""Private. Cell grids to a case, accounts to sheet descriptions, and both to and from files."""
