"""Private. Series from files: `guessing` makes a whole Recipe of what was asked, and `reading` follows one."""
