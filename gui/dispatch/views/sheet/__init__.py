"""The operating sheet in the window."""
