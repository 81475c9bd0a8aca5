"""The kernel's arrays for the rules that tie days together. Without days, they are empty."""

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.problems.arrays import Flags
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.week.arrays import WeekArrays

# An `Employment`. One that `has_limits` has some rule or cost on hours or days.
PERSON = record(
    ints="has_limits counts_paid days_in_a_row",
    floats="most per_minute_under per_minute_over rest rested_from most_days most_in_a_row fair_care",
)
# A visit's occurrences have `size` roles each, from `first_role` on. Its client's roles are a range too.
SERIES = record(
    ints="first_role end_role size times is_joint is_mandatory all_or_none days_apart "
    "client first_of_client end_of_client",
    floats="penalty last_made most_carers most_new_carers",
)
# Each person's, and then each client's. `excess` is the steps by which hard limits are passed, at `penalty`
# each, and a person's `cost` includes that. A client has seen `carers`, of whom some are `new`.
ACCOUNT = record(ints="carers new", floats="cost excess penalty")
# Beside the least weight: what a minute of a capped paid time counts for, when starts are chosen.
_SHARE_FOR_PAID_TIME = 1e-3


def week_tables(arrays: InstanceArrays) -> tuple[Records, Records, Flags]:
    """The people, the series, and by client and person whether they know each other."""
    if (week := arrays.week) is None:
        return np.zeros(0, PERSON), np.zeros(0, SERIES), np.zeros((0, 0), dtype=bool)
    return _people(week), _series(week, arrays.prohibitive), week.known


def _people(week: WeekArrays) -> Records:
    people = np.zeros(len(week.people), PERSON)
    for name in set(PERSON.names or ()) - {"has_limits", "days_in_a_row"}:
        people[name] = [getattr(each, name) for each in week.people]
    people["days_in_a_row"] = [each.worker.days_in_a_row for each in week.people]
    limits = np.min([people[name] for name in ("most", "most_days", "most_in_a_row")], axis=0)
    people["has_limits"] = (limits < np.inf) | [
        any(each.least) or week.per_imbalance > 0 for each in week.people
    ]
    return people


def _series(week: WeekArrays, prohibitive: float) -> Records:
    series, numbers = np.zeros(len(week.series), SERIES), np.arange(len(week.series))
    for name in ("size", "client", "penalty"):
        series[name] = [getattr(each, name) for each in week.series]
    for name in ("times", "is_joint", "is_mandatory", "last_made"):
        series[name] = [getattr(each.terms, name) for each in week.series]
    series["penalty"][series["is_mandatory"] > 0] = prohibitive
    series["all_or_none"] = [
        each.terms.visit.all_or_none and not each.terms.is_mandatory for each in week.series
    ]
    series["days_apart"] = [each.terms.visit.min_days_apart for each in week.series]
    series["most_carers"] = [week.clients[each.client].most for each in week.series]
    series["most_new_carers"] = [week.clients[each.client].most_new for each in week.series]
    for step, end in enumerate(("first", "end")):
        series[f"{end}_role"] = np.searchsorted(week.series_of, numbers + step)
        series[f"{end}_of_client"] = np.searchsorted(week.client_of, series["client"] + step)
    return series


def describe_roles(week: WeekArrays, roles: Records) -> None:
    roles["series"] = week.series_of
    for series in week.series:
        quotas = {day: times for days, times in series.terms.quotas for day in days}
        for day, role in series.first_roles.items():
            roles["day"][role : role + series.size], roles["quota"][role] = day, quotas[day]


def describe_workers(arrays: InstanceArrays, week: WeekArrays, workers: Records) -> None:
    """Rest matters to a day only if it, or another of that person's, could cut it short."""
    shape, people = (len(week.people), week.days), _people(week)
    works = np.array([[day in each.days for day in range(week.days)] for each in week.people])
    begins = np.where(works, arrays.begins.reshape(shape), np.inf)
    rested = np.where(works, arrays.back_by.reshape(shape) + people["rest"][:, None], -np.inf)
    by_earlier = np.maximum.accumulate(np.c_[people["rested_from"], rested[:, :-1]], axis=1)
    by_later = np.minimum.accumulate(np.c_[begins[:, 1:], np.full(shape[0], np.inf)][:, ::-1], axis=1)[
        :, ::-1
    ]
    workers["rests"] = ((by_earlier > begins) | (rested > by_later)).ravel()
    workers["limited"] |= workers["rests"]
    workers["least_in_week"] = [each.least[day // 7] for each in week.people for day in range(week.days)]
    is_capped = (people["counts_paid"] > 0) & (people["most"] < np.inf)
    least_weight = min((each for each in arrays.weight if each), default=1.0)
    workers["per_paid_minute"] = _SHARE_FOR_PAID_TIME * least_weight * is_capped.repeat(week.days)
