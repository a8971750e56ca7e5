"""Stores, budgets and emissions, from tables."""
