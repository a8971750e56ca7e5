"""What a network does to a dispatch, and to its prices."""
