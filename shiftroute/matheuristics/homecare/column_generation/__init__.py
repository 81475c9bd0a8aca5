"""Home-care bounds from column generation over rounds. docs/homecare.md has the argument."""
