"""Runs the trials that a folder does not hold yet."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import asdict, dataclass
from itertools import islice

from shiftroute.studies.design import Trial
from shiftroute.studies.records import Record
from shiftroute.studies.running.job import Answer, Guards, Job, Pool
from shiftroute.studies.store import Store

_POLL_SECONDS = 0.5


@dataclass(frozen=True)
class Step:
    """News of a study: `trial` has just ended, or is None at the start."""

    done: int
    total: int
    seconds_left: float | None
    trial: Trial | None = None
    record: Record | None = None


Listener = Callable[[Step], None]


class Runner:
    def __init__(self, store: Store, pool: Pool, guards: Guards, retry: bool = False) -> None:
        self.store, self._pool, self._guards, self._retry = store, pool, guards, retry
        self.records: dict[str, Record] = {}
        """By key, for every trial that has been asked for and has ended."""

    def run(self, trials: Sequence[Trial], listener: Listener = lambda _: None) -> None:
        distinct = {trial.key: trial for trial in trials}
        waiting = [trial for trial in distinct.values() if not self._is_done(trial)]
        pace, done = _Pace(waiting), len(distinct) - len(waiting)
        if waiting:
            listener(Step(done, len(distinct), pace.seconds_left(self._pool.slots())))
        for trial, (text, record) in self._answers(waiting):
            self.records[trial.key] = self.store.keep(trial, text, record)
            pace.note(trial, record)
            done += 1
            listener(Step(done, len(distinct), pace.seconds_left(self._pool.slots()), trial, record))

    def slots(self) -> int:
        return self._pool.slots()

    def _is_done(self, trial: Trial) -> bool:
        if trial.key in self.records:
            return True
        if (record := self.store.record(trial)) is None:
            return False
        may_differ = record.outcome == "interrupted" or record.run["guards"] != asdict(self._guards)
        if record.failed and (self._retry or may_differ):
            return False
        self.records[trial.key] = record
        return True

    def _answers(self, trials: Sequence[Trial]) -> Iterable[tuple[Trial, Answer]]:
        """A job holds its instance, so it is made only once there is a slot for it."""
        untaken, left, running = iter(trials), len(trials), dict[Future[Answer], Trial]()
        while left:
            for trial in islice(untaken, max(0, self._pool.slots() - len(running))):
                text, notices = self.store.instance_text(trial.case), self.store.notices(trial.case)
                job = Job(text, trial.configuration, trial.settings, self._guards, notices)
                running[self._pool.submit(job)] = trial
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                left -= 1
                yield running.pop(future), future.result()


class _Pace:
    """Scales the time limits that are left by what those so far really took."""

    def __init__(self, trials: Sequence[Trial]) -> None:
        self._left, self._runs = sum(map(self._weight, trials)), len(trials)
        self._timed = all(trial.settings.time_limit for trial in trials)
        self._done = self._took = 0.0

    def note(self, trial: Trial, record: Record) -> None:
        weight = self._weight(trial)
        self._left, self._done, self._runs = self._left - weight, self._done + weight, self._runs - 1
        self._took += record.run.get("wall_seconds", 0.0)

    def seconds_left(self, slots: int) -> float | None:
        if not self._done and not self._timed:
            return None
        rate = self._took / self._done if self._done else 1.0
        return max(0.0, self._left) * rate / max(1, min(slots, self._runs))

    @staticmethod
    def _weight(trial: Trial) -> float:
        return 1 + (trial.settings.time_limit or trial.settings.iterations or 0)
