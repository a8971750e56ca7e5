"""Dispatches, written out and read back."""
