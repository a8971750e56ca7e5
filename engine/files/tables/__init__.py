"""Tables as people keep them: bytes, cells, blocks, columns with their measures, case."""
