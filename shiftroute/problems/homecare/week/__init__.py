"""Home care over several days: recurring visits, continuity of care, and contracts."""
