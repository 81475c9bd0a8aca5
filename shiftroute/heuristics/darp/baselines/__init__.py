"""The paper's own methods, to compare with."""
