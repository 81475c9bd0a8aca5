"""Pyomo models and bounds for flexible shifts with staff transport."""
