"""What a study found, as tables, tests and figures."""
