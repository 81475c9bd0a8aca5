"""Known optima, and benchmark runs against them."""
