"""The public dial-a-ride formats."""
