"""Pyomo formulations, bounds, and the one door to MIP solvers."""
