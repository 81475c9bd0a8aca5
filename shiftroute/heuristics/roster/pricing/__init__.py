"""Compiled pricing and enumeration, for the bounds."""
