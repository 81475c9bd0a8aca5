"""Files of flexible shifts."""
