"""The ways to each solver. They run in the solver's process, and every model that they get minimises."""
