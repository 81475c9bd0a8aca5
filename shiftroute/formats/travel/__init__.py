"""Road travel, from routing engines and tables."""
