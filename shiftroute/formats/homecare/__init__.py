"""The public HHCRSP formats."""
