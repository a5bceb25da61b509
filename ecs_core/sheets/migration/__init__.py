"""The door: a workbook of an earlier format is made one of today's. No other code knows that there were others."""
