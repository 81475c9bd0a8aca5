"""A day or a week of home care, and the checks that its parts fit together."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from shiftroute.errors import quote, unknown
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.homecare.parts import (
    MAX_DAYS,
    BreakRule,
    Client,
    Contract,
    Gap,
    Refusal,
    Rules,
    Visit,
    Weights,
    Worker,
)
from shiftroute.problems.homecare.week_validation import Tables, check_one_day, check_week
from shiftroute.problems.schema.fields import (
    FieldError,
    Key,
    Location,
    Whole,
    gathering,
    report,
    require_known,
    require_one_spelling,
    require_unique,
)
from shiftroute.problems.schema.sizes import items, require_lengths
from shiftroute.problems.time.horizon import Date, Horizon, horizon_from
from shiftroute.problems.travel.places import Place, Travel, require_travel
from shiftroute.problems.travel.profiles import MAX_PROFILES, Profile, require_profiles

MAX_ROLES = 25_000
MAX_WORKERS = 5_000
MAX_PLACES = 40_000
MAX_REFUSALS = 100_000


class Instance(BaseInstance):
    """Workers, the visits that they should make, and what a plan costs."""

    problem: ClassVar[str] = "homecare"
    with_remarks: ClassVar[tuple[str, ...]] = ("places", "visits")

    places: Annotated[tuple[Place, ...], Field(min_length=1, max_length=MAX_PLACES)]
    workers: Annotated[tuple[Worker, ...], Field(min_length=1, max_length=MAX_WORKERS)]
    visits: Annotated[tuple[Visit, ...], Field(max_length=MAX_ROLES)]
    contracts: Annotated[tuple[Contract, ...], Field(max_length=MAX_WORKERS)] = ()
    travel: Travel = Travel()
    rules: Rules = Rules()
    weights: Weights = Weights()
    profiles: Annotated[tuple[Profile, ...], Field(max_length=MAX_PROFILES)] = ()
    refusals: Annotated[tuple[Refusal, ...], Field(max_length=MAX_REFUSALS)] = ()
    breaks: Annotated[tuple[BreakRule, ...], Field(max_length=MAX_WORKERS)] = ()
    gaps: Annotated[tuple[Gap, ...], Field(max_length=MAX_ROLES)] = ()
    days: Annotated[Whole, Field(ge=1, le=MAX_DAYS)] | None = None
    """With it, visits recur, and each worker has a round on each day. Default: one day."""
    start: Date | None = None
    """The date of the first day. Without it, that is a Monday."""
    clients: Annotated[tuple[Client, ...], Field(max_length=MAX_ROLES)] = ()

    @cached_property
    def horizon(self) -> Horizon | None:
        return horizon_from(self.start, self.days, "plan") if self.days else None

    def break_rules(self) -> dict[str, BreakRule]:
        """By the id of each worker who has one."""
        usual = {each.id: rule for rule in self.breaks if rule.workers is None for each in self.workers}
        return usual | {name: rule for rule in self.breaks for name in rule.workers or ()}

    def fair_shares(self) -> list[float]:
        """By worker: their part of the whole workload."""
        fte = {contract.id: contract.fte for contract in self.contracts}
        own = [fte.get(worker.contract or "", 1.0) for worker in self.workers]
        total = sum(own) or 1
        return [each / total for each in own]

    def is_mandatory(self, visit: Visit) -> bool:
        return self.rules.unassigned == "hard" if visit.mandatory is None else visit.mandatory

    def _remarks(self) -> set[str]:
        return super()._remarks() | (set() if self.refusals or self.days else {"client"})

    @classmethod
    def check_size(cls, data: Mapping[str, Any]) -> None:
        require_lengths(cls, data)
        _check_roles(sum(len(items(visit, "roles")) or 1 for visit in items(data, "visits")))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _check_roles(sum(len(visit.roles or ()) or 1 for visit in self.visits))
        with gathering():
            self.check_references()
        return self

    def check_references(self) -> None:
        """A workbook with faulty cells gets this check too, with None or 0 for the values in them."""
        for key in ("places", "workers", "visits", "contracts", "profiles", "clients"):
            require_unique((item.id for item in getattr(self, key)), key)
        _check_names(self)
        require_one_spelling("skill", _skill_uses(self))
        require_one_spelling("area", _area_uses(self))
        require_one_spelling("kind", ((v.kind, ("visits", i, "kind")) for i, v in enumerate(self.visits)))
        require_travel(self.places, self.travel)
        require_profiles(self.profiles, self.places, self.travel)
        _check_refusals(self)
        _check_breaks(self)
        if self.horizon:
            check_week(
                Tables(self.workers, self.visits, self.clients, self.breaks),
                self.horizon,
                MAX_ROLES,
                MAX_WORKERS,
            )
        else:
            check_one_day(self)


def _check_roles(roles: int) -> None:
    if roles > MAX_ROLES:
        raise FieldError(("visits",), f"has {roles:,} roles, and the limit is {MAX_ROLES:,}; split it up")


def _check_names(instance: Instance) -> None:
    places = dict.fromkeys(place.id for place in instance.places)
    workers = dict.fromkeys(worker.id for worker in instance.workers)
    contracts = dict.fromkeys(contract.id for contract in instance.contracts)
    profiles = dict.fromkeys(profile.id for profile in instance.profiles)
    labels = dict.fromkeys(label for visit in instance.visits for label in (visit.id, visit.kind) if label)
    for index, worker in enumerate(instance.workers):
        require_known("place", worker.start, places, "workers", index, "start")
        require_known("place", worker.end, places, "workers", index, "end")
        require_known("contract", worker.contract, contracts, "workers", index, "contract")
        if worker.profile is not None and worker.profile not in profiles:
            fault = unknown("profile", worker.profile, profiles)
            report(("workers", index, "profile"), f"{fault}. For the usual travel, give no profile")
    for index, visit in enumerate(instance.visits):
        require_known("place", visit.place, places, "visits", index, "place")
        for name in visit.preferred_workers:
            require_known("worker", name, workers, "visits", index, "preferred_workers", Key(name))
    visits = dict.fromkeys(visit.id for visit in instance.visits)
    for index, gap in enumerate(instance.gaps):
        require_known("visit", gap.first, visits, "gaps", index, "first")
        require_known("visit", gap.then, visits, "gaps", index, "then")
    for index, contract in enumerate(instance.contracts):
        for name in contract.allows or ():
            require_known("visit or kind", name, labels, "contracts", index, "allows")
        for name in contract.fees:
            require_known("visit or kind", name, labels, "contracts", index, "fees", Key(name))


def _check_refusals(instance: Instance) -> None:
    """A client may have no visit today. But one who is spelt in two ways would get the worker after all."""
    workers = dict.fromkeys(worker.id for worker in instance.workers)
    for index, refusal in enumerate(instance.refusals):
        require_known("worker", refusal.worker, workers, "refusals", index, "worker")
    for_clients = ("visits", "refusals") if instance.refusals or instance.days else ()
    uses = (
        (each.client, (key, at, "client"))
        for key in for_clients
        for at, each in enumerate(getattr(instance, key))
    )
    listed = ((each.id, ("clients", at, "id")) for at, each in enumerate(instance.clients))
    require_one_spelling("client", chain(uses, listed))


def _check_breaks(instance: Instance) -> None:
    workers, rule_of = dict.fromkeys(worker.id for worker in instance.workers), dict[str | None, int]()
    for index, rule in enumerate(instance.breaks):
        for name in [None] if rule.workers is None else rule.workers:
            require_known("worker", name, workers, "breaks", index, "workers")
            if rule_of.setdefault(name, index) != index:
                who = quote(name) if name else "everybody"
                remedy = "a worker has one break, so give one rule both its window and after"
                report(("breaks", index, "workers"), f"an earlier rule is for {who} too; {remedy}")


def _skill_uses(instance: Instance) -> Iterator[tuple[str, Location]]:
    for index, worker in enumerate(instance.workers):
        yield from ((skill, ("workers", index, "skills")) for skill in worker.skills)
    for index, visit in enumerate(instance.visits):
        yield from ((skill, ("visits", index, "skills")) for skill in visit.skills)
        for position, role in enumerate(visit.roles or ()):
            yield from ((skill, ("visits", index, "roles", position, "skills")) for skill in role.skills)
        yield from (
            (skill, ("visits", index, "preferred_skills", Key(skill))) for skill in visit.preferred_skills
        )


def _area_uses(instance: Instance) -> Iterator[tuple[str | None, Location]]:
    for index, worker in enumerate(instance.workers):
        yield from ((area, ("workers", index, "areas")) for area in worker.areas or ())
        yield from (
            (area, ("workers", index, "preferred_areas", Key(area))) for area in worker.preferred_areas
        )
    yield from ((visit.area, ("visits", index, "area")) for index, visit in enumerate(instance.visits))
