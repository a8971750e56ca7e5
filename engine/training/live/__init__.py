"""Live shifts: a teaching model of a power system in time, with one frequency and no voltages.

The simulation uses only plain arithmetic on a fixed clock, so orders replay to the same result.
"""
