"""What there is to say of stores, budgets, pollutants and shed load."""
