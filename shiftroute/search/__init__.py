"""What every method shares. All of it minimises, and none of it knows a problem."""
