"""Dial-a-ride search without a MIP: compiled kernels, the baseline VND, and OR-Tools."""
