"""Rostering methods that use an LP or a MIP."""
