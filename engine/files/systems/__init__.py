"""Files that hold a whole case: ours, and other tools'."""
