"""Places, and the travel between them."""
