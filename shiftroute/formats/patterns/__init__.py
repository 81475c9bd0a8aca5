"""Files of roster patterns."""
