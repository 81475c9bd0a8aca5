"""The home-care methods that use a MIP."""
