"""A table's columns: the field and the measure of each, and then its figures."""
