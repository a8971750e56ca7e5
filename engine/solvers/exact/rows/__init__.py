"""The exact model, rule by rule. Each module's `add` puts its rows into the program."""
