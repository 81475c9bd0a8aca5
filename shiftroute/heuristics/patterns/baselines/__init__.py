"""The seven configurations of Reid et al. (2019). docs/patterns.md lists our choices in them."""
