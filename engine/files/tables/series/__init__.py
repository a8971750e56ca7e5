"""Tables with a row for each period: their times, the stretch to take, and what each column is."""
