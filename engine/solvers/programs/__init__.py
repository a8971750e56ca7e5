"""Linear programs, with or without whole numbers, and the libraries that solve them."""
