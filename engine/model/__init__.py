"""What a problem is, and whether it is well formed."""
