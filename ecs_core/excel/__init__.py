"""Private. The only importer of xlwings: the open workbook, the background run, and the set-up."""
