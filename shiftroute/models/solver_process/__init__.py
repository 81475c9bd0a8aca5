"""Every MIP is built and solved in a child process."""
