"""IIA-MU: the improved immune algorithm with multiplier updating."""
