"""Any mixed-integer linear program, as an MPS or LP file states it."""
