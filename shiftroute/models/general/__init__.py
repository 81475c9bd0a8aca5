"""Any linear Pyomo model, as arrays from which small models are built."""
