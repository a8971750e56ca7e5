"""The dispatch problem as a program, with a file for each rule.

The proof leaves states and ranges free. Settling fixes them, over a stretch of periods. Prices
are settling's program at the answer, and a diagnosis is the proof's with a rule made soft.
"""
