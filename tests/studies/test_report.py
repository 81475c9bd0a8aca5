"""Reports of made-up runs, whose right figures can be worked out by hand."""

import re
from html.parser import HTMLParser

import pytest

from shiftroute.api.settings import Settings
from shiftroute.studies.cases import Case
from shiftroute.studies.design import Configuration, Trial
from shiftroute.studies.optima import Known
from shiftroute.studies.records import Record
from shiftroute.studies.report import factors, tables
from shiftroute.studies.report.findings import write_findings
from shiftroute.studies.report.significance import tests_of as chosen_tests
from shiftroute.studies.scores import Panel, score
from tests.support.studies import runs_in


def case(name, problem="homecare", listed=None, **facts):
    known = None if listed is None else Known(name, name[0], listed, False, "", name)
    return Case(name, name[0], problem, name, None, hash=name, known=known, **facts)


def method(label, problem="homecare", **grid):
    return Configuration(label, problem, label, family="grid" if grid else label, grid=grid)


def rows_of(cases, methods, trace_of, seeds=1, **facts):
    """`trace_of(case number, method number, seed)` is {time: objective}, or None for a crash."""
    trials, records = [], {}
    for seed in range(seeds):
        for at, each in enumerate(cases):
            for number, chosen in enumerate(methods):
                trials.append(trial := Trial(each, chosen, Settings(time_limit=10, seed=seed, threads=1)))
                trace = trace_of(at, number, seed)
                found = trace and {"times": list(trace), "values": list(trace.values()), "seconds": 10.0}
                records[trial.key] = (
                    Record("finished", "", {}, "feasible", objective=found["values"][-1], **found, **facts)
                    if trace
                    else Record("crashed", "boom", {})
                )
    return score(trials, records, target=0.01)


@pytest.mark.parametrize(
    ("problem", "trace", "gap", "integral"),
    [
        ("homecare", {2: 200, 4: 125, 8: 101}, 0.01, 2 + 2 * 0.5 + 4 * 0.2 + 2 / 101),
        ("tasks", {2: 50, 4: 80, 8: 99}, 0.01, 2 + 2 * 0.5 + 4 * 0.2 + 2 * 0.01),
    ],
)
def test_gap_time_to_target_and_primal_integral_in_each_sense(problem, trace, gap, integral):
    (row,) = rows_of([case("A1", problem, listed=100)], [method("a", problem)], lambda *_: trace)
    figures = (row.gap_to_known, row.gap_to_best, row.time_to_target, row.primal_integral)
    assert figures == pytest.approx((gap, gap, 8, integral))


def test_a_run_without_a_plan_cannot_flatter_a_mean_or_a_rank():
    def trace(at, number, _):
        return None if (at, number) == (1, 0) else {1: 99 + number}

    rows = rows_of([case("X1", listed=100), case("Y1", listed=100)], [method("risky"), method("safe")], trace)
    assert [line[:5] for line in tables.summary(Panel(rows)).rows] == [
        ["safe", "1.50", "2/2", "0", "0.51%"],
        ["risky", "1.50", "1/2", "0", "-"],
    ]
    lines = tables.against_listed(rows[::2]).rows
    assert [(line[0], line[2], line[4]) for line in lines] == [
        ("X", "1", "-1.00%"),
        ("Y", "0", "-"),
        ("all", "1", "-"),
    ]
    assert rows[2].primal_integral == 10


def test_a_listed_value_of_zero_is_met_only_by_zero():
    rows = rows_of([case("X1", listed=0), case("Y1", listed=0)], [method("one")], lambda at, *_: {1: at})
    assert [line[2] for line in tables.against_listed(rows).rows] == ["1", "0", "1"]


@pytest.mark.parametrize(
    ("instances", "methods", "seeds", "expected"),
    [
        (10, 3, 1, {"Friedman", "signed-rank"}),
        (10, 2, 1, {"signed-rank"}),
        (10, 3, 5, {"Friedman", "signed-rank", "Kruskal-Wallis"}),
        (1, 3, 8, {"Kruskal-Wallis", "rank-sum"}),
        (3, 3, 2, set()),
        (10, 1, 8, set()),
    ],
)
def test_each_test_runs_only_where_its_design_fits(instances, methods, seeds, expected):
    cases, chosen = [case(f"A{n}") for n in range(instances)], [method(f"m{n}") for n in range(methods)]
    rows = rows_of(cases, chosen, lambda at, number, seed: {1: 100 + at + 10 * number + seed}, seeds)
    text = " ".join(each for each in chosen_tests(Panel(rows)) if isinstance(each, str))
    assert set(re.findall("Friedman|Kruskal-Wallis|signed-rank|rank-sum", text)) == expected
    assert ("m0 is better than m1" in text) == bool(expected)


def test_twins_count_once_in_a_test_and_are_compared_with_their_bounds():
    cases = [case(f"A{n}{kind}", twin=str(n), kin=str(n), variant=kind) for kind in "rf" for n in range(3)]
    panel = Panel(
        rows_of(cases, [method("a"), method("b")], lambda at, *_: {1: 100 if at < 3 else 60}, bound=None)
    )
    assert "the study has 3" in next(chosen_tests(panel))
    proven = Panel(rows_of(cases, [method("a")], lambda at, *_: {1: 100 if at < 3 else 60}, bound=70))
    assert next(factors.variants(proven)).rows == [
        ["a", "r", "f", "100.000", "60.000", "-40.00%", "0/3", "3/3", "-"]
    ]


def test_a_heat_map_averages_over_any_third_parameter():
    points = [(x, y, z) for x in (1, 2) for y in "ab" for z in (0, 2)]
    chosen = [method(f"m{n}", x=x, y=y, z=z) for n, (x, y, z) in enumerate(points)]
    rows = rows_of([case("A1")], chosen, lambda _, number, __: {1: 100 + number})
    first = next(factors.heat_maps(Panel(rows), drawn=False))
    assert (first.header, first.rows) == (
        ["x by y", "a", "b"],
        [["1", "0.50", "2.50"], ["2", "4.50", "6.50"]],
    )


def test_a_grid_beside_a_baseline_and_with_holes_still_has_its_heat_map():
    chosen = [method("grid"), method("a", x=1, y=1), method("b", x=2, y=2), method("c", z=1)]
    (table,) = factors.heat_maps(Panel(rows_of([case("A1")], chosen, lambda *_: {1: 100})), drawn=False)
    assert table.rows == [["1", "0.00", "-"], ["2", "-", "0.00"]]


def test_the_report_says_when_no_pair_could_differ():
    cases, chosen = [case(f"A{n}") for n in range(6)], [method(f"m{n}") for n in range(5)]
    blocks = chosen_tests(Panel(rows_of(cases, chosen, lambda at, number, _: {1: 100 + at + number})))
    assert any("5 methods need about 9 instances" in each for each in blocks if isinstance(each, str))


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data


def test_the_report_has_every_figure_loads_nothing_and_keeps_names_as_text(tmp_path):
    names = ["<script>alert(1)</script>", "=SUM(A1)", r"$\input{x}$ 5% a|b", "_hidden\x1b[2J"]
    chosen = [method(name, x=n // 2, y=names[n % 2]) for n, name in enumerate(names)]
    rows = rows_of(
        [case(name) for name in names],
        chosen,
        lambda at, number, seed: {1: 200, 2 + number: 100 + number + seed * at},
        seeds=3,
        uses={names[0]: [1, 0, 2]},
        gains={names[0]: 5.0},
    )
    findings = write_findings(rows, tmp_path, names[0], [names[0]])
    page = Page((tmp_path / "report.html").read_text())
    assert (page.tags.count("svg"), "script" in page.tags) == (7, False)
    assert all(link.startswith("#") for link in page.links)
    assert all(name in page.text for name in names[:3])
    assert "'=SUM(A1)" in {row["label"] for row in runs_in(tmp_path)}
    assert r"\$\textbackslash{}input\{x\}\$ 5\% a\textbar{}b" in (tmp_path / "tables.tex").read_text()
    assert r"\<script\>" in (markdown := (tmp_path / "tables.md").read_text())
    assert r"a\|b" in markdown
    assert "\x1b" not in findings.summary + markdown + page.text
