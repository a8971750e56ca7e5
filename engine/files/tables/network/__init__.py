"""Buses, lines and links from their tables."""
