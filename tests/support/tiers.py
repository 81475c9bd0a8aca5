import pytest


def seeds(quick, of, first=0):
    """Parametrises `seed`. `make test` takes the first few, and `make test-all` the rest."""
    marks = ([] if seed < first + quick else [pytest.mark.slow] for seed in range(first, of))
    return pytest.mark.parametrize(
        "seed", [pytest.param(first + at, marks=own) for at, own in enumerate(marks)]
    )
