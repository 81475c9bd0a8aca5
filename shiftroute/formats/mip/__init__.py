"""MPS and LP files, and the solution files of MIP solvers."""
