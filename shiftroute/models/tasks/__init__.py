"""The Pyomo model of field-service tasks, over a whole day or a part of it."""
