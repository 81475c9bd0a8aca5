"""Roster patterns: the bound, the exact method, and searches with MIP repairs."""
