"""What a scenario does to a day or a week of home care."""

import math
from collections.abc import Collection

from shiftroute.problems.homecare.bookings import bookings
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import Call, atlases_of, rounds_of
from shiftroute.problems.homecare.week.scenarios import give_leave
from shiftroute.problems.homecare.weights import tiers
from shiftroute.problems.planning import scenarios
from shiftroute.problems.planning.reference_plan import ROUNDING
from shiftroute.problems.planning.scenarios import Fields
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.fields import MAX_MINUTES


class Editor(scenarios.Editor[Instance, Plan]):
    staff, person = "workers", "worker"

    def __init__(self, instance: Instance, plan: Plan | None = None, now: float = -math.inf) -> None:
        super().__init__(instance, plan, now)
        self.absence_takes_days = bool(instance.days)
        # Default weights follow from the instance, and costs compare only under the same ones.
        self.fields["weights"] |= tiers(instance)._asdict()

    def skills(self) -> dict[str, str]:
        visits = self.instance.visits
        names = [skill for worker in self.instance.workers for skill in worker.skills]
        names += [
            skill
            for visit in visits
            for job in visit.jobs
            for skill in (*job.skills, *visit.preferred_skills)
        ]
        return {name: name for name in sorted(names)}

    def hire(self, name: str, number: int) -> None:
        """They get the same break, and what is left of the shift."""
        super().hire(name, number)
        hired = self.fields["workers"][-number:]
        for worker in hired:
            if (shift := worker["shift"]) and not self.instance.days:
                worker["shift"] = [min(max(shift[0], self.now), shift[1]), shift[1]]
        for rule in self.fields["breaks"]:
            if name in (rule["workers"] or ()):
                rule["workers"] += [each["id"] for each in hired]

    def give_leave(self, person: Fields, like: str, days: Collection[int]) -> None:
        give_leave(person, days, self.instance, self.plan, self.now)

    def is_ahead(self, day: int) -> bool:
        return DAY * (day + 1) > self.now

    def excuse(self, name: str) -> None:
        """They stay, as visits may prefer them. Hours may be soft, so a contract holds them back too.

        They keep only the skills that they have used, so that a reason names the skill that is missed.
        """
        if self.instance.days:
            self.give_leave(self.find(name, "absent"), name, range(self.instance.days))
            return
        worker, contracts = self.find(name, "absent"), self.fields["contracts"]
        begun = self._calls_before_leaving(name, worker["end"] or worker["start"])
        old = next(
            (each for each in contracts if each["id"] == worker["contract"]), {"id": "absent", "fees": {}}
        )
        contracts.append(
            next(scenarios.copies(contracts, [old])) | {"allows": [call.visit.id for call in begun]}
        )
        gone_at = max((call.end + ROUNDING for call in begun), default=0)
        hours = [[0, gone_at]] if worker["available"] is None else worker["available"]
        used = {skill for call in begun for skill in (*call.job.skills, *call.visit.preferred_skills)}
        self._end_day(worker, contracts[-1], begun)
        self._drop_break(name, begun)
        worker["skills"] = [skill for skill in worker["skills"] if skill in used]
        worker["contract"] = contracts[-1]["id"]
        worker["available"] = [[opens, min(closes, gone_at)] for opens, closes in hours if opens < gone_at]

    def _end_day(self, worker: Fields, contract: Fields, begun: list[Call]) -> None:
        """The rest of their shift is not idle, and their fair share shrinks."""
        shift = worker["shift"]
        if not begun:
            worker |= {"shift": None, "max_overtime": 0, "fixed_start": False}
            contract["fte"] = 0
        elif shift:
            way_home = atlases_of(self.instance)[worker["profile"]].minutes(
                begun[-1].place, worker["end"] or worker["start"]
            )
            ends = min(shift[1], max(self.now, begun[-1].end + way_home + ROUNDING))
            contract["fte"] = contract.get("fte", 1) * (ends - shift[0]) / max(ROUNDING, shift[1] - shift[0])
            worker |= {
                "shift": [shift[0], ends],
                "max_overtime": min(MAX_MINUTES, worker["max_overtime"] + shift[1] - ends),
            }

    def _drop_break(self, name: str, begun: list[Call]) -> None:
        """Unless it has begun, or the part of the day that was worked may need it."""
        rule, routes = self.instance.break_rules().get(name), self.plan.routes if self.plan else ()
        is_taken = any(
            each.start < self.now for route in routes if route.worker == name for each in route.breaks
        )
        if rule is None or (begun and (is_taken or not rule.always)):
            return
        named = {each for own in self.fields["breaks"] for each in own["workers"] or ()}
        others = [each["id"] for each in self.fields["workers"] if each["id"] not in named]
        for own in self.fields["breaks"]:
            own["workers"] = [
                each for each in (others if own["workers"] is None else own["workers"]) if each != name
            ]

    def _calls_before_leaving(self, name: str, end: str) -> list[Call]:
        """Those begun and, if there is no route home from the last, the next ones until there is."""
        rounds = rounds_of(self.instance, self.plan) if self.plan else []
        calls = [call for each in rounds if each.worker.id == name for call in each.calls]
        begun = sum(call.start < self.now - ROUNDING for call in calls)
        atlas = atlases_of(self.instance)[calls[0].worker.profile if calls else None]
        return calls[: atlas.stops_until_a_way_to(end, [call.visit.place for call in calls], begun)]

    def scale(self, factor: float) -> None:
        """Contracts allow a repeated visit, and pay for it, as they do its original."""
        visits = () if self.instance.days else self.instance.visits
        closed = {visit.id for visit in visits if any(job.window[1] < self.now for job in visit.jobs)}
        originals = self.scale_list("visits", factor, closed | self.begun(bookings))
        self.fields["gaps"] = [
            gap for gap in self.fields["gaps"] if {gap["first"], gap["then"]} <= originals.keys()
        ]
        labels = {visit["kind"]: visit["kind"] for visit in self.fields["visits"]} | originals
        for contract in self.fields["contracts"]:
            fees, allowed = contract["fees"], set(contract["allows"] or ())
            contract["fees"] = {label: fees[old] for label, old in labels.items() if old in fees}
            if allowed:
                contract["allows"] = [label for label, old in labels.items() if old in allowed]
