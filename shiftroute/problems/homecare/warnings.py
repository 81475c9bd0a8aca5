"""Warnings about an instance that is valid, but probably not what its author meant."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from shiftroute.errors import quote
from shiftroute.problems.base import warnings_of
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import Visit, Worker
from shiftroute.problems.homecare.week.terms import client_of
from shiftroute.problems.homecare.week.unrolling import week_of
from shiftroute.problems.plausibility import lengths, names, times
from shiftroute.problems.plausibility.findings import Given, warning
from shiftroute.problems.plausibility.travel import warnings_about_travel
from shiftroute.problems.schema.clock import DAY

_LONGEST_GAP_IN_HOURS = 12
_MOST_PLAUSIBLE_SHARE = 5


@warnings_of.register
def warnings_about(instance: Instance) -> Iterator[str]:
    speeds = [Given(each.speed, "speed", "profile", each.id) for each in instance.profiles if each.speed]
    yield from warnings_about_travel(instance.places, instance.travel, speeds)
    yield from _times(instance)
    yield from _lengths(instance)
    yield from _names(instance)
    yield from _shares(instance)
    yield from _week(instance) if instance.days else ()


def _times(instance: Instance) -> Iterator[str]:
    workers, windows = instance.workers, list[times.Window]()
    hours = [Given(span, "available", "worker", each.id) for each in workers for span in each.available or ()]
    shifts = [Given(each.shift, "shift", "worker", each.id) for each in workers if each.shift]
    for key, own in (("available", hours), ("shift", shifts)):
        rows = ((getattr(row, key), each.id) for each in workers for row in each.timetable)
        own += [Given(span, f"the timetable's {key}", "worker", name) for span, name in rows if span]
    breaks = [
        Given(each.window, "window", "break rule", str(at))
        for at, each in enumerate(instance.breaks, 1)
        if each.window
    ]
    for visit in instance.visits:
        if visit.start is not None:
            windows.append(Given((visit.start, visit.start), "start", "visit", visit.id))
        spans = (visit.window, *visit.windows, *(role.window for role in visit.roles or ()))
        windows += [Given(span, "window", "visit", visit.id) for span in dict.fromkeys(spans) if span]
    yield from times.warnings_about_times(hours + shifts + breaks + windows, instance.settled)
    if all(worker.available is not None or worker.shift or worker.timetable for worker in workers):
        on_duty = [each.value for each in hours + shifts]
        on_duty += [(0, end - DAY) for _, end in on_duty if instance.days and end > DAY]  # last night's
        yield from times.warnings_about_nights(windows, on_duty, "every worker's hours")


def _lengths(instance: Instance) -> Iterator[str]:
    durations, lags = lengths.lengths("duration", "visit", instance.visits), list[lengths.Length]()
    for visit in instance.visits:
        for role in visit.roles or ():
            durations += (
                [Given(role.duration, "a role's duration", "visit", visit.id)] if role.duration else []
            )
            lags += [Given(role.lag[0], "a role's lag", "visit", visit.id)] if role.lag[0] > 0 else []
    caps = [
        each
        for key in ("max_minutes", "max_day")
        for each in lengths.lengths(key, "worker", instance.workers)
    ]
    settled = instance.settled
    if not any(worker.available or worker.shift for worker in instance.workers):
        lags = [lag for lag in lags if lag.value % 1]  # a day without a clock may have lags of any length
    shortest = min((each.value for each in durations), default=0)
    yield from lengths.like_hours(
        [cap for cap in caps if cap.value < shortest or lengths.up_to(lengths.SHORT_CAP, [cap], settled)]
        + lengths.short_durations(durations, settled)
        + lengths.short_durations(lags, settled)
        + _short_day_rules(instance)
    )
    spans = (span for worker in instance.workers for span in worker.available or [(0, DAY)])
    longest_day = max((end - start for start, end in spans), default=math.inf)
    yield from lengths.like_seconds(lengths.long_durations(durations, longest_day) + lengths.long_caps(caps))


def _short_day_rules(instance: Instance) -> list[lengths.Length]:
    def given(key: str, noun: str, rules: Sequence[object]) -> list[lengths.Length]:
        return [Given(getattr(each, key) or 0, key, noun, str(at)) for at, each in enumerate(rules, 1)]

    short = given("duration", "break rule", instance.breaks) + lengths.lengths(
        "max_overtime", "worker", instance.workers
    )
    long = (
        given("after", "break rule", instance.breaks)
        + given("at_least", "gap", instance.gaps)
        + given("at_most", "gap", instance.gaps)
    )
    return lengths.up_to(lengths.SHORT_DURATION, short, instance.settled) + lengths.up_to(
        _LONGEST_GAP_IN_HOURS, long, instance.settled
    )


def _visits_without_their_client(instance: Instance) -> Iterator[str]:
    refusing = {each.client for each in instance.refusals}
    homes = {visit.place for visit in instance.visits if visit.client in refusing}
    yield from warning(
        [visit.id for visit in instance.visits if not visit.client and visit.place in homes],
        quote,
        "These visits name no client, at the place of one who refuses a worker",
        "If they are that client's, say so, or the worker may be sent.",
    )


def _week(instance: Instance) -> Iterator[str]:
    series, clients = week_of(instance).series, set(map(client_of, instance.visits))
    has_continuity = instance.clients or instance.weights.new_carers
    has_continuity = has_continuity or (instance.rules.max_carers, instance.rules.max_new_carers) != (
        None,
        None,
    )
    shared = {place for place, count in Counter(each.place for each in instance.visits).items() if count > 1}
    dated: list[Worker | Visit] = [*instance.workers, *instance.visits]
    for names_, doubt, remedy in (
        (
            [each.id for each in instance.visits if each.jobs[0].window[0] >= DAY + DAY / 2],
            "These visits recur, and start a day and a half or more after each of their days begins",
            'Give a time of day, and name the days with "on".',
        ),
        (
            [name for name, each in series.items() if not each.times],
            "These visits fall on none of the days planned",
            "If they should be made, check their days.",
        ),
        (
            [each.id for each in dated if instance.start and _has_numbers(each.on)],
            "These name their days by numbers, which count from 0 for the first date",
            'If 1 stands for Monday, write weekdays, as in "mon".',
        ),
        (
            [each.id for each in instance.contracts if _has_minutes(each.min_hours, each.max_hours or 0)],
            "These contracts have hours that end in .3",
            'For half an hour, write 37.5 or "37:30".',
        ),
        (
            [gap.then for gap in instance.gaps if not {*series[gap.first].days} & {*series[gap.then].days}],
            "These visits have a gap from one that is never made on the same day, so it has no effect",
            "A gap holds within each day.",
        ),
        (
            [each.id for each in instance.clients if each.id not in clients],
            "These clients have no visit",
            "If they should have, give their visits that client.",
        ),
        (
            [
                each.id
                for each in instance.visits
                if has_continuity and not each.client and each.place in shared
            ],
            "These visits name no client, so each counts its carers by itself",
            "If others at the same place are for the same person, give them one client.",
        ),
    ):
        yield from warning(names_, quote, doubt, remedy)


def _has_numbers(days: Sequence[int | str] | None) -> bool:
    return any(isinstance(day, int) for day in days or ())


def _has_minutes(*hours: float) -> bool:
    return any(math.isclose(each % 1, 0.3) for each in hours)


def _shares(instance: Instance) -> Iterator[str]:
    """Where all are in hours or per cent, they are still in proportion."""
    used = {worker.contract for worker in instance.workers}
    shares = {each.id: each.fte for each in instance.contracts if each.id in used}
    is_mixed = None in used or any(0 < each <= 1 for each in shares.values())
    yield from warning(
        [name for name, share in shares.items() if is_mixed and share > _MOST_PLAUSIBLE_SHARE],
        quote,
        "These contracts have many times the share of full time that others have",
        "Full time is 1: for 60%, write 0.6.",
    )


def _names(instance: Instance) -> Iterator[str]:
    workers, visits = instance.workers, instance.visits
    of_roles = (
        Given(skill, "a role's skills", "visit", visit.id)
        for visit in visits
        for role in visit.roles or ()
        for skill in role.skills
    )
    yield from names.warnings_about_labels(
        "skill",
        names.labels("skills", "worker", workers),
        chain(
            names.labels("skills", "visit", visits),
            of_roles,
            names.labels("preferred_skills", "visit", visits),
        ),
    )
    yield from names.warnings_about_labels(
        "area",
        chain(names.labels("areas", "worker", workers), names.labels("preferred_areas", "worker", workers)),
        names.labels("area", "visit", visits),
    )
    named = chain(*(names.labels(key, "contract", instance.contracts) for key in ("allows", "fees")))
    ids = {visit.id for visit in visits}
    yield from names.warnings_about_labels(
        "kind", (label for label in named if label.value not in ids), names.labels("kind", "visit", visits)
    )
    clients = {visit.client for visit in visits}
    yield from warning(
        list(dict.fromkeys(each.client for each in instance.refusals if each.client not in clients)),
        quote,
        "These clients refuse a worker, but have no visit",
        "If they should have, give their visits that client.",
    )
    yield from _visits_without_their_client(instance)
    yield from names.warnings_about_ids(instance, "places", "workers", "visits", "contracts")
