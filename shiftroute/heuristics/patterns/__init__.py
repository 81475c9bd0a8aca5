"""Compiled search for roster patterns."""
