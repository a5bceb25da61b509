"""Private. From cell grids to a case. A file and an open workbook give the same grids, so there is one parser."""
