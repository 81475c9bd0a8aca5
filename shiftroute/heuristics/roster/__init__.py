"""Compiled search for rosters, and the paper's greedy algorithm and VNS."""
