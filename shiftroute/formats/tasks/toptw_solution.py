"""Solution files for TOPTW instances: each resource's tasks in order, without home or times."""

from collections.abc import Iterator

from shiftroute.errors import InputError, find, quote
from shiftroute.formats.document import Document
from shiftroute.formats.jsontext import dump_json
from shiftroute.problems.schema.fields import Name, Record
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.tasks import Assignment, Instance, Member, Plan, Resource, Task
from shiftroute.problems.tasks.checker import check
from shiftroute.problems.tasks.rounds import jobs_of, slowness
from shiftroute.problems.travel.atlas import Atlas


class _File(Record):
    routes: tuple[tuple[Name, ...], ...]
    profit: float | None = None
    """The value that the file claims. The checker works out its own."""


def recognises(document: Document) -> bool:
    return isinstance(document.fields.get("routes"), list)


def require_fit(instance: Instance) -> None:
    """Routes settle a plan only where each task may as well start as early as it can."""
    obstacles = [
        f"task {quote(task.id)} has a crew, predecessors or several windows"
        for task in instance.tasks
        if len(task.skills) > 1 or len(task.windows or ()) > 1 or task.predecessors
    ] + [
        f"resource {quote(own.id)} has several windows" for own in instance.resources if len(own.windows) > 1
    ]
    obstacles += ["the instance has days"] * bool(instance.days)
    if obstacles:
        raise InputError(f"TOPTW routes cannot hold this plan, as {obstacles[0]}; use a result file")


def read(document: Document, instance: Instance) -> Plan:
    require_fit(instance)
    routes, assignments = validate(_File, document.fields).routes, list[Assignment]()
    if any(routes[len(instance.resources) :]):
        raise InputError(
            f"routes: there are {len(routes)}, and resources for {len(instance.resources)}; check --resources"
        )
    tasks, atlas = {task.id: task for task in instance.tasks}, Atlas(instance.places, instance.travel)
    for index, (resource, route) in enumerate(zip(instance.resources, routes, strict=False)):
        names = [
            name
            for position, name in enumerate(route)
            if name in tasks or name != resource.home or 0 < position < len(route) - 1
        ]
        visited = [find("task", name, tasks, f"routes[{index}]") for name in names]
        assignments += _as_early_as_possible(resource, visited, atlas, slowness(instance, resource))
    return Plan(assignments=tuple(assignments))


def write(instance: Instance, plan: Plan) -> str:
    routes: dict[str, list[int | str]] = {resource.id: [] for resource in instance.resources}
    for job in jobs_of(instance, plan):
        name = job.task.id
        routes[job.crew[0][0].id].append(int(name) if name.isdecimal() and name == str(int(name)) else name)
    return dump_json({"profit": check(instance, plan).objective, "routes": list(routes.values())}) + "\n"


def _as_early_as_possible(
    resource: Resource, tasks: list[Task], atlas: Atlas, pace: float
) -> Iterator[Assignment]:
    place, free = resource.home, resource.windows[0].time[0]
    for task in tasks:
        [(skill, amount)] = task.skills.items()
        start = max(
            free + pace * atlas.minutes(place, task.place), task.windows[0].time[0] if task.windows else 0
        )
        yield Assignment(task=task.id, start=start, crew=(Member(resource=resource.id, skill=skill),))
        place, free = task.place, start + amount / resource.skills.get(skill, 1.0)
