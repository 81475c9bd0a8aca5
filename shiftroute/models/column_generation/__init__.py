"""Column generation for any problem that splits into blocks: the master LP, its bound, and dives."""
