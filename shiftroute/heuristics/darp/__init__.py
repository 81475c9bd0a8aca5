"""Dial-a-ride search without a MIP: compiled kernels, the thesis's descent, and OR-Tools."""
