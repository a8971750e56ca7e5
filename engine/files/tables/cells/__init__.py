"""Bytes to sheets of cells, and what a cell may hold: a number, an equation, a time."""
