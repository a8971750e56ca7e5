"""What a header says: a field, and a measure."""
