"""Reading and writing: case files, people's tables, MATPOWER cases and reports."""
