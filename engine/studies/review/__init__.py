"""Actual against best: what a metered run cost, what it could have cost, and why."""
