"""Compiled search for field-service tasks: ours, and that of the paper in `remde`."""
