"""Our accelerations, which use the structure of the dispatch problem."""
