"""Jobs on Dask distributed. A job carries its instance and brings its result back, so no files are shared."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from shiftroute.api.settings import available_cores
from shiftroute.errors import ClusterError, InputError, missing_extra, quote
from shiftroute.notices import warn
from shiftroute.studies.running.job import Answer, Job
from shiftroute.studies.running.supervisor import execute, lost

try:
    import distributed
except ImportError:
    raise missing_extra("--scheduler", "cluster") from None


_CONNECT_SECONDS = 10
_SECONDS_BETWEEN_COUNTS = 2.0
_LOCK = threading.Lock()


@contextmanager
def opened_cluster(address: str, threads: int, jobs: int | None) -> Iterator["_Cluster"]:
    if not address.strip():
        raise InputError("--scheduler: is empty; give an address, as in tcp://HOST:8786")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(
            f"--scheduler: {quote(address)} is no address ({error}); write tcp://HOST:8786"
        ) from None
    except (OSError, RuntimeError):
        raise ClusterError(
            f"no Dask scheduler answers at {address}; start it, or correct the address"
        ) from None
    try:
        yield _Cluster(client, threads, jobs)
    finally:
        client.close(timeout=_CONNECT_SECONDS)


class _Cluster:
    def __init__(self, client: Any, threads: int, jobs: int | None) -> None:
        self._client, self._threads, self._jobs = client, threads, jobs
        self._slots, self._counted_at = 0, -_SECONDS_BETWEEN_COUNTS
        self._held: set[Any] = set()
        """Dask forgets a task once nobody holds its future."""

    def slots(self) -> int:
        """Workers come and go. With none there is one slot, so that an adaptive cluster sees a need."""
        if time.monotonic() - self._counted_at > _SECONDS_BETWEEN_COUNTS:
            with _reaching():
                cores = list(self._client.nthreads().values())
            self._slots, self._counted_at = sum(max(1, n // self._threads) for n in cores), time.monotonic()
            if not cores:
                warn("The scheduler has no workers; waiting for one.")
            elif min(cores) < self._threads:
                warn(f"A worker has fewer than the {self._threads} threads of a run; raise its --nthreads.")
        return max(1, min(self._slots, self._jobs or self._slots))

    def submit(self, job: Job) -> Future[Answer]:
        answer: Future[Answer] = Future()
        with _reaching():
            self._held.add(task := self._client.submit(_execute_on_worker, job, pure=False))
        task.add_done_callback(partial(self._collect, job, answer))
        return answer

    def _collect(self, job: Job, answer: Future[Answer], task: Any) -> None:
        try:
            answer.set_result(task.result())
        except distributed.KilledWorker:
            answer.set_result(lost(job, "every worker that took it up died"))
        except (Exception, CancelledError) as error:
            answer.set_exception(_failure(error))
        finally:
            self._held.discard(task)


@contextmanager
def _reaching() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise _failure(error) from None


def _failure(error: BaseException) -> ClusterError:
    return ClusterError(
        f"the cluster failed ({type(error).__name__}: {str(error).strip()[:300]}); check that the "
        "scheduler runs, and that all machines have this version of shiftroute; the same command then resumes"
    )


def _execute_on_worker(job: Job) -> Answer:
    worker = distributed.get_worker()
    with _LOCK:
        cores = _cores_of(min(worker.state.nthreads, available_cores()), job.settings.cores)
    task = worker.state.tasks[worker.get_current_task()]
    with cores:
        return execute(job, lambda: task.state == "cancelled")


@cache
def _cores_of(cores: int, threads: int) -> threading.Semaphore:
    """Dask takes a task for one thread, and would start too many of several."""
    return threading.Semaphore(max(1, cores // threads))
