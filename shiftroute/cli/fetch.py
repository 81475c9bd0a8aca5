from shiftroute.cli import options, output


def fetch(name: options.SetName, only: options.Only = None, mirror: options.Mirror = None) -> None:
    """Download a public benchmark into the cache, checking each file's checksum."""
    from shiftroute.studies.fetch import fetch_file
    from shiftroute.studies.optima import benchmark_set

    benchmark = benchmark_set(name)
    paths = [fetch_file(benchmark, known, mirror) for known in benchmark.select(only)]
    roots = (next(up for up in path.parents if up.name == "instances") for path in paths)
    folders = " and ".join(map(str, dict.fromkeys(roots)))
    output.show([f"{len(set(paths))} checked files in {folders}", benchmark.credit])
