"""The integer program of rostering, for a whole roster or a subproblem, and the headcount relaxation."""
