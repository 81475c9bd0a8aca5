"""The home-care formulation and its relaxation."""
