"""Reads the folder of RTS-GMLC: the tables in SourceData, and the series that they point to."""
