"""What counts over a whole run: a store's level, what units emit, and load that is shed."""
