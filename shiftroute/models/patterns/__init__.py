"""The Pyomo model of roster patterns."""
