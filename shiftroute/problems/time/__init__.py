"""Days, dates and whole hours."""
