"""Stress tests: what fails if the day turns out otherwise, and no unit may start or stop."""
