"""Fields, and their validation."""
