"""The page about one plan, and its figures. They are drawn from a view, and know no problem."""
