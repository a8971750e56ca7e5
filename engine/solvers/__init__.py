"""The two solvers, and what they have in common. Their claims are audited elsewhere."""
