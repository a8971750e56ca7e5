"""The editable tables of a case."""
