"""Dial-a-ride methods that use OR-Tools, an LP or a MIP."""
