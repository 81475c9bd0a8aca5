"""Compiled search for flexible shifts with staff transport."""
