"""Reads metered outputs, which are less tidy than a dispatch: see `reader`."""
