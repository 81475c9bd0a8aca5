"""What a scenario does to a day of home care."""

import math

from shiftroute.problems.homecare.bookings import bookings
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import Call, atlases_of, rounds_of
from shiftroute.problems.homecare.weights import tiers
from shiftroute.problems.planning import scenarios
from shiftroute.problems.planning.reference_plan import ROUNDING


class Editor(scenarios.Editor[Instance, Plan]):
    staff, person = "workers", "worker"

    def __init__(self, instance: Instance, plan: Plan | None = None, now: float = -math.inf) -> None:
        super().__init__(instance, plan, now)
        # Default weights follow from the instance, and costs compare only under the same ones.
        self.fields["weights"] = tiers(instance)._asdict()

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

    def excuse(self, name: str) -> None:
        """They stay, as visits may prefer them. Hours may be soft, so a contract holds them back too.

        They keep only the skills that they have used, so that a reason names the skill that is missed.
        """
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
        worker["skills"] = [skill for skill in worker["skills"] if skill in used]
        worker["contract"] = contracts[-1]["id"]
        worker["available"] = [[opens, min(closes, gone_at)] for opens, closes in hours if opens < gone_at]

    def _calls_before_leaving(self, name: str, end: str) -> list[Call]:
        """Those begun and, if there is no route home from the last, the next ones until there is."""
        rounds = rounds_of(self.instance, self.plan) if self.plan else []
        calls = [call for each in rounds if each.worker.id == name for call in each.calls]
        begun = sum(call.start < self.now - ROUNDING for call in calls)
        atlas = atlases_of(self.instance)[calls[0].worker.profile if calls else None]
        return calls[: atlas.stops_until_a_way_to(end, [call.visit.place for call in calls], begun)]

    def scale(self, factor: float) -> None:
        """Contracts allow a repeated visit, and pay for it, as they do its original."""
        closed = {
            visit.id for visit in self.instance.visits if any(job.window[1] < self.now for job in visit.jobs)
        }
        originals = self.scale_list("visits", factor, closed | self.begun(bookings))
        labels = {visit["kind"]: visit["kind"] for visit in self.fields["visits"]} | originals
        for contract in self.fields["contracts"]:
            fees, allowed = contract["fees"], set(contract["allows"] or ())
            contract["fees"] = {label: fees[old] for label, old in labels.items() if old in fees}
            if allowed:
                contract["allows"] = [label for label, old in labels.items() if old in allowed]
