"""Runs another solver alone on MPS files, with its own defaults, and prints a CSV row for each file.

    python examples/measure_mip_peers.py highs|cp-sat FILE ... [--time-limit 60] [--threads 2]

The clock starts once a file is read, and a solution counts only if it was found within the limit.
Nothing here imports shiftroute.
"""

import argparse
import gzip
import multiprocessing
import tempfile
import time
from pathlib import Path

# A solver that has overrun its limit by this much is ended.
_GRACE_SECONDS = 10


def highs(path, seconds, threads, report):
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.readModel(path)
    for name, value in {"time_limit": seconds, "threads": threads, "parallel": "on"}.items():
        solver.setOptionValue(name, value)
    solver.cbMipImprovingSolution.subscribe(lambda event: report(event.data_out.objective_function_value))
    report(None)
    solver.run()
    if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        report(solver.getObjectiveValue())


def cp_sat(path, seconds, threads, report):
    """Through OR-Tools's own MIP front end, which scales continuous variables to integers."""
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("sat")
    model.import_from_mps_file(path)
    solver.set_solver_specific_parameters(f"num_workers:{threads} max_time_in_seconds:{seconds}")
    began = time.monotonic()
    report(None)
    if solver.solve(model) in (model_builder.SolveStatus.OPTIMAL, model_builder.SolveStatus.FEASIBLE):
        report(solver.objective_value, min(time.monotonic() - began, seconds))


PEERS = {"highs": highs, "cp-sat": cp_sat}


def _child(peer, path, seconds, threads, pipe):
    began = time.monotonic()

    def report(objective, at=None):
        """None starts the clock."""
        nonlocal began
        if objective is None:
            began = time.monotonic()
        pipe.send((objective, time.monotonic() - began if at is None else at))

    PEERS[peer](path, seconds, threads, report)


def measure(peer, path, seconds, threads):
    """The best objective within the limit, and the seconds that the solver ran."""
    receiving, sending = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.Process(target=_child, args=(peer, str(path), seconds, threads, sending))
    child.start()
    sending.close()
    receiving.recv()
    began, found = time.monotonic(), []
    try:
        while receiving.poll(max(0, began + seconds + _GRACE_SECONDS - time.monotonic())):
            found.append(receiving.recv())
    except EOFError:
        pass
    child.kill()
    in_time = [objective for objective, at in found if at <= seconds + 1]
    return min(in_time, default=""), time.monotonic() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("files", nargs="+", type=Path, help="gzipped MPS files that minimise")
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--threads", type=int, default=2)
    given = parser.parse_args()
    for file in given.files:
        with tempfile.TemporaryDirectory() as folder:
            (plain := Path(folder, file.stem)).write_bytes(gzip.decompress(file.read_bytes()))
            objective, seconds = measure(given.peer, plain, given.time_limit, given.threads)
        print(f"{plain.stem},{given.peer},{objective},{seconds:.1f}", flush=True)


if __name__ == "__main__":
    main()
