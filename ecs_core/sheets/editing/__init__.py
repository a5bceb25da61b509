"""Cells to be typed into a workbook of the user's, and how a file takes them."""
