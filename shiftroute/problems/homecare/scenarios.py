"""What a scenario does to a day of home care."""

import math

from shiftroute.problems import scenarios
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.weights import tiers
from shiftroute.problems.replanning import ROUNDING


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
        """Their contract then allows only what they have done. They stay, as visits may prefer them."""
        worker, contracts = self.find(name, "absent"), self.fields["contracts"]
        old = next(
            (each for each in contracts if each["id"] == worker["contract"]), {"id": "absent", "fees": {}}
        )
        stops = (
            (s for route in self.plan.routes if route.worker == name for s in route.stops)
            if self.plan
            else ()
        )
        known = {visit.id for visit in self.instance.visits}
        done = [stop.visit for stop in stops if stop.start < self.now - ROUNDING and stop.visit in known]
        contracts.append(next(scenarios.copies(contracts, [old])) | {"allows": done})
        worker["contract"] = contracts[-1]["id"]

    def scale(self, factor: float) -> None:
        visits = self.fields["visits"] = scenarios.scaled_items(self.fields["visits"], factor)
        labels = {visit[key] for visit in visits for key in ("id", "kind")}
        for contract in self.fields["contracts"]:
            contract["fees"] = {label: fee for label, fee in contract["fees"].items() if label in labels}
            contract["allows"] = contract["allows"] and [
                each for each in contract["allows"] if each in labels
            ]
