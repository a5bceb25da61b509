"""Puts files on disk, and never loses one of the user's. docs/files.md has the rules."""
