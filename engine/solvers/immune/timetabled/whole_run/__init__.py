"""Stores, budgets and caps in the annealing: each is more multipliers on the units' paths."""
