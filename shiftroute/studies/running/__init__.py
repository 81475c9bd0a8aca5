"""Runs each trial in a process of its own, here or on a cluster."""
