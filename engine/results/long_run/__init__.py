"""What a run of more than a week comes to: by month, by unit, and by day and hour."""
