"""Private. Why a case is impossible, and which cell to change."""
