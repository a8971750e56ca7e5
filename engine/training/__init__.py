"""Operator training: drills, their rules, scoring, hints and debriefs."""
