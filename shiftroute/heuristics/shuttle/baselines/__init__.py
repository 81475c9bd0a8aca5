"""The method of the shuttle thesis, `lns-vnd`."""
