"""Fills in what a recipe leaves blank, from what the file holds. Nothing else in the importer may import this."""
