"""The integer program of rostering, for a whole roster or a part, and the headcount relaxation."""
