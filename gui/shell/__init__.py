"""The application and its window, which wire the rest together."""
