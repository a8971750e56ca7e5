"""Solving, proving and checking, and what a result says."""
