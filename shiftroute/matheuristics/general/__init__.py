"""LNS and VNS for any linear Pyomo model."""
