"""Compiled search for field-service tasks: ours, and that of Remde et al. (2007), in `baselines`."""
