"""Compiled work on any MIP: bound propagation, sub-MIPs, and feasibility jump."""
