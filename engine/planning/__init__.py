"""Moves a case along in time: `cut` to some periods, and `after` an earlier result."""
