"""Where jobs run: on this machine's cores, or on a Dask cluster."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from shiftroute.api.settings import available_cores
from shiftroute.errors import InputError, quote
from shiftroute.notices import warn
from shiftroute.studies.running.job import Answer, Job, Pool
from shiftroute.studies.running.supervisor import execute


class _Cores:
    def __init__(self, slots: int) -> None:
        self._slots, self._threads, self._closed = slots, ThreadPoolExecutor(slots), threading.Event()

    def slots(self) -> int:
        return self._slots

    def submit(self, job: Job) -> Future[Answer]:
        return self._threads.submit(execute, job, self._closed.is_set)

    def close(self) -> None:
        self._closed.set()
        self._threads.shutdown(cancel_futures=True)


@contextmanager
def opened_pool(threads: int, jobs: int | None, scheduler: str | None) -> Iterator[Pool]:
    """Each run has `threads` cores to itself, and at most `jobs` go at once."""
    if jobs is not None and (type(jobs) is not int or jobs < 1):
        raise InputError(f"--jobs: {quote(jobs)} is not allowed; use a whole number from 1")
    if scheduler is not None:
        from shiftroute.studies.running.cluster import opened_cluster

        with opened_cluster(scheduler, threads, jobs) as cluster:
            yield cluster
        return
    cores = available_cores()
    slots = max(1, cores // threads)
    if threads > cores:
        warn(f"Each run has {threads} threads, but there are only {cores} cores: runs will be slow.")
    if jobs is not None and jobs > slots:
        warn(f"Running {slots} at once, not {jobs}, as there are {cores} cores.")
    pool = _Cores(min(slots, jobs or slots))
    try:
        yield pool
    finally:
        pool.close()
