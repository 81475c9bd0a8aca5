"""Search without a MIP: compiled kernels and the code that drives them."""
