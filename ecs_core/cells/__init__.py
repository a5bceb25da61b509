"""Private. Grids of cells, how a workbook file gives them, and what is typed in one."""
