"""The matheuristics that every problem shares, written against `search.protocols`."""
