"""A bound counts only for the problem that it was proven for, and a study says so if one is false."""

import json

import pytest

import shiftroute
from shiftroute.api.settings import Settings
from shiftroute.problems import homecare
from shiftroute.studies.cases import Case
from shiftroute.studies.contradictions import contradictions
from shiftroute.studies.design import Configuration, Trial
from shiftroute.studies.optima import Known
from shiftroute.studies.records import Record
from shiftroute.studies.scores import Row
from tests.support.days import run
from tests.support.studies import write_study

TWO_TOWNS = homecare.Instance(
    places=[{"id": "west", "x": 0, "y": 0}, {"id": "east", "x": 10, "y": 0}],
    workers=[{"id": "far", "start": "west"}, {"id": "near", "start": "east"}],
    visits=[{"id": "wash", "place": "east", "start": 60, "duration": 10}],
)
BY_THE_FAR_ONE = {"routes": [{"worker": "far", "stops": [{"visit": "wash", "start": 60}]}]}


@pytest.mark.parametrize("ties", [{"pin": "far"}, {"pin_before": 70}, {"change_cost": 50}])
def test_a_bound_proven_under_pins_or_a_change_cost_is_not_inherited(ties):
    def fix_and_optimise(instance, run):
        inner = shiftroute.solve(instance, "exact", start=BY_THE_FAR_ONE, threads=1, **ties)
        assert (inner.status, inner.bound) == ("optimal", pytest.approx(20))
        run.offer(inner)

    result = shiftroute.solve(TWO_TOWNS, fix_and_optimise)
    assert (result.status, result.objective, result.bound) == ("feasible", 20, None)


def test_a_bound_proven_from_a_mere_hint_is_inherited():
    def from_a_hint(instance, run):
        return shiftroute.solve(instance, "exact", start=BY_THE_FAR_ONE, threads=1)

    result = shiftroute.solve(TWO_TOWNS, from_a_hint)
    assert (result.status, result.objective, result.bound) == ("optimal", 0, 0)


def rows(problem, records, listed=None, proven=False):
    """Each run has its own name for the one instance, and its own budget."""
    known = listed and Known("A1", "A", listed, proven, "", "")
    return [
        Row(
            Trial(
                Case(f"copy {at}", "", problem, "", None, hash="same", known=known),
                Configuration(f"m{at}", problem, "auto"),
                Settings(time_limit=1 + at, threads=1),
            ),
            Record("finished", "", {}, **{"status": "feasible"} | record),
            *(None, 0, 1),
        )
        for at, record in enumerate(records)
    ]


@pytest.mark.parametrize(
    ("problem", "records", "listed", "words"),
    [
        ("homecare", [{"objective": 9, "bound": 9}, {"objective": 8}], (), "bound of 9, but"),
        ("homecare", [{"objective": 4e7 + 9, "bound": 4e7 + 9}, {"objective": 4e7 + 8}], (), "40000008"),
        ("tasks", [{"objective": 8, "bound": 8}, {"objective": 9}], (), "plan of 9"),
        ("darp", [{"status": "infeasible"}, {"objective": 9}], (), "no plan exists"),
        ("darp", [{"status": "infeasible"}], (7,), "listed value is 7"),
        ("roster", [{"objective": 9, "bound": 8}], (7,), "listed value is 7"),
        ("tasks", [{"objective": 309}], (308, True), "listed optimum is 308"),
        ("tasks", [{"objective": 309}], (308, False), None),
        ("tasks", [{"objective": 8, "bound": 10}, {"objective": 9}], (10, True), None),
        ("darp", [{"objective": 531.4446, "bound": 531.4446}], (531.44, True), None),
        ("homecare", [{"objective": 9, "bound": 9}, {"objective": 9 - 1e-7}], (), None),
    ],
)
def test_every_bound_meets_every_plan_and_listed_value(problem, records, listed, words):
    found = contradictions(rows(problem, records, *listed))
    assert [words in each for each in found] == [True] * bool(words)


@pytest.mark.slow
def test_a_study_with_a_false_bound_says_so_at_the_top_and_exits_1(tmp_path):
    methods = """
    description = "About this study."
    time_limit = 20
    methods = [
        {method = "mine.py:serve", label = "good"},
        {method = "mine.py:serve", label = "boastful", parameters = {served = false}},
    ]
    """
    study, out = write_study(tmp_path, methods), tmp_path / "out"
    assert shiftroute.bench(study, out).contradictions == []
    stored = {path: json.loads(path.read_text()) for path in (out / "results").iterdir()}
    worst = max(stored, key=lambda path: stored[path]["objective"])
    worst.write_text(json.dumps(stored[worst] | {"status": "optimal", "bound": stored[worst]["objective"]}))
    done = run("bench", study, "--out", out)
    assert done.returncode == 1
    assert done.stdout.startswith("CONTRADICTION")
    assert '"boastful"' in done.stdout.splitlines()[1]
    for name in ("report.html", "tables.md", "tables.tex"):
        text = (out / name).read_text()
        assert text.index("CONTRADICTION") < text.index("About this study")
