"""The exact solver: a mixed-integer model under the true costs, refined until the two meet."""
