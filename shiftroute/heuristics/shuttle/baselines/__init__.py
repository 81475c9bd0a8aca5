"""The thesis's method, `lns-vnd`."""
