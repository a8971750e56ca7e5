"""Tables as people keep them, read in a straight line. Each stage hands plain data to the next.

1. `cells`: bytes to sheets of cells.
2. `blocks`: sheets to tables, each of some kind.
3. `columns`, with `headers`: each column's field and measure, and its figures.
4. `assembly`, with `parts`: the case.
"""
