"""Questions that are answered by solving many times."""
