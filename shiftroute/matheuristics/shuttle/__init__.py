"""Methods that join compiled search to solvers, for flexible shifts with staff transport."""
