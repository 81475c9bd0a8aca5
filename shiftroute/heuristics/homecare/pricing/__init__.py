"""The pricing of column generation: the cheapest round for each team of identical workers."""
