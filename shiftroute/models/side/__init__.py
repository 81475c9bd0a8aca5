"""Side constraints in Pyomo: a user's block, the rows that are read from it, and those rows in our models."""
