"""Puts an insertion to the checker's rules and costs that tie days together, for reasons."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from shiftroute.problems.explanation.insertion_filter import Criterion
from shiftroute.problems.homecare.rounds import Round
from shiftroute.problems.homecare.week.rules import (
    Diary,
    WeekTally,
    continuity_faults,
    duty_of,
    new_carers,
    term_weights,
)
from shiftroute.problems.homecare.week.terms import client_of
from shiftroute.problems.homecare.week.unrolling import Week

_WOULD = {
    "own_day": "start outside its day",
    "rest": "cut into a worker's rest",
    "hours": "take a worker past their hours",
    "days_worked": "give a worker too many days in the week",
    "days_in_a_row": "give a worker too many days in a row",
    "carers": "bring its client too many carers",
    "new_carers": "bring its client too many new carers",
}
WEEK_RULES = frozenset(_WOULD)


def week_criteria() -> list[Criterion]:
    return [Criterion(rule, "busy", f"wherever it fits, it would {words}") for rule, words in _WOULD.items()]


class WeekFilter:
    def __init__(self, week: Week, rounds: Sequence[Round]) -> None:
        self._week, self._outcome, self._weights = week, WeekTally(week, rounds), term_weights(week)

    def refund(self, round_: Round) -> float:
        """The most that more work on this round can take off the week's costs."""
        return self._cost(self._outcome.diaries[duty_of(round_).of])

    def rested_from(self, round_: Round) -> float:
        diary, day = self._outcome.diaries[duty_of(round_).of], duty_of(round_).day
        backs = (each.returns + diary.terms.rest for each in diary.rounds if duty_of(each).day < day)
        return max([diary.terms.rested_from, *backs])

    def judge(self, visit: str, longer: Sequence[Round]) -> tuple[list[str], float]:
        """The rules that these rounds newly break, with the visit on them, and what they add to the cost."""
        week, by_worker = self._week, defaultdict[str, dict[int, Round]](dict)
        for round_ in longer:
            by_worker[duty_of(round_).of][duty_of(round_).day] = round_
        client = client_of(week.series[week.occurrences[visit].of].visit)
        carers = self._outcome.carers[client]
        broken = [rule for rule, _ in continuity_faults(week, client, carers | by_worker.keys())]
        cost = self._weights["new_carers"] * len(new_carers(week, client, by_worker.keys() - carers))
        for before, after in self._diaries(by_worker):
            broken += [rule for rule, _ in after.faults()]
            cost += self._cost(after) - self._cost(before)
        return broken, cost

    def _diaries(self, changed: dict[str, dict[int, Round]]) -> Iterator[tuple[Diary, Diary]]:
        for worker, rounds in changed.items():
            before = self._outcome.diaries[worker]
            others = (each for each in before.rounds if duty_of(each).day not in rounds)
            yield before, Diary(self._week, worker, [*others, *rounds.values()])

    def _cost(self, diary: Diary) -> float:
        return sum(self._weights[name] * amount for name, amount in diary.amounts().items())
