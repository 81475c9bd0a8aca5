"""What a scenario does to a day of home care."""

import math

from shiftroute.problems import scenarios
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import rounds_of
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
        """They stay, as visits may prefer them. Hours may be soft, so a contract holds them back too."""
        worker, contracts = self.find(name, "absent"), self.fields["contracts"]
        rounds = rounds_of(self.instance, self.plan) if self.plan else []
        calls = (call for each in rounds if each.worker.id == name for call in each.calls)
        begun = [call for call in calls if call.start < self.now - ROUNDING]
        old = next(
            (each for each in contracts if each["id"] == worker["contract"]), {"id": "absent", "fees": {}}
        )
        contracts.append(
            next(scenarios.copies(contracts, [old])) | {"allows": [call.visit.id for call in begun]}
        )
        gone_at = max((call.end + ROUNDING for call in begun), default=0)
        hours = [[0, gone_at]] if worker["available"] is None else worker["available"]
        worker["contract"] = contracts[-1]["id"]
        worker["available"] = [[opens, min(closes, gone_at)] for opens, closes in hours if opens < gone_at]

    def scale(self, factor: float) -> None:
        visits = self.fields["visits"] = scenarios.scaled_items(self.fields["visits"], factor)
        labels = {visit[key] for visit in visits for key in ("id", "kind")}
        for contract in self.fields["contracts"]:
            contract["fees"] = {label: fee for label, fee in contract["fees"].items() if label in labels}
            contract["allows"] = contract["allows"] and [
                each for each in contract["allows"] if each in labels
            ]
