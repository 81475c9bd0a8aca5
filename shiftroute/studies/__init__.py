"""Studies: instances and methods run against each other, their statistics, and tuning."""
