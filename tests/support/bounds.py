BOUNDING_METHODS = ("auto", "exact", "lns-mip", "vns-mip")


def assert_bounded(result, optimum, tolerance=1e-4):
    """A method that promises a bound has one, and no bound passes the optimum."""
    if result.bound is None:
        assert result.method not in BOUNDING_METHODS, f"{result.method} proved no bound"
    else:
        assert (1 if result.sense == "min" else -1) * (result.bound - optimum) <= tolerance
