"""Dial-a-ride formulations and bounds."""
