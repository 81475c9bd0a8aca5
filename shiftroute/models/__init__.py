"""Pyomo formulations, bounds, and the one interface to MIP solvers."""
