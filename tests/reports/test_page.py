import html
import json
import os
import re
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

import shiftroute
from shiftroute.api.accounts import account_of
from shiftroute.problems.homecare import Instance, Place, Visit, Worker
from shiftroute.problems.planning.view import Load, Supply, points_of, supply_over_a_day
from shiftroute.reports.plan import plots
from shiftroute.reports.plan.page import report
from tests.support.days import run
from tests.support.pictures import NAMES, PROBLEMS, SCRIPT, instance_path, result_path, sample

ON_THE_ROAD = {"timeline", "map", "supply", "cost", "convergence"}
KINDS = dict.fromkeys(("homecare", "darp", "tasks"), ON_THE_ROAD) | {"shuttle": ON_THE_ROAD | {"grid"}}
KINDS |= {problem: {"grid", "supply", "cost", "convergence"} for problem in ("roster", "patterns")}


def tiles(page):
    return dict(re.findall(r"<dt>(.*?)</dt><dd>(.*?)</dd>", page.html))


def tips(figure):
    return [title.text for title in ElementTree.fromstring(figure.svg).iterfind(".//{*}title")]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_problem_has_its_figures_and_each_stands_alone(problem):
    instance, result = sample(problem, **{NAMES[problem]: SCRIPT + "\x00\uffff&"})
    page = report(instance, result)
    assert {name.split()[0] for name in page.figures} == KINDS[problem]
    assert all(tips(figure) and figure._repr_svg_() == figure.svg for figure in page.figures.values())
    headline = tiles(page)
    shown = headline["Cost" if result["sense"] == "min" else "Value"]
    assert float(shown.replace(",", "")) == pytest.approx(result["objective"], abs=0.005)
    assert headline["Status"] == result["status"]
    assert ("Bound" in headline) == (result["bound"] is not None)


def test_a_bar_says_who_when_and_where():
    page = report(*sample("homecare"))
    assert "Nurse, 08:00-08:15\nCedar insulin at Cedar Court\nnursing" in tips(page.figures["timeline"])
    assert "E2, Tue 5 Jan 2027\nday, install" in tips(report(*sample("roster")).figures["grid"])


@pytest.mark.parametrize(("problem", "rule"), [("roster", "under_cover"), ("patterns", "demand")])
def test_what_the_charts_show_as_not_met_is_what_the_checker_charges(problem, rule):
    checked = account_of(*sample(problem)).checked
    in_parts = sum(sum(chart.short) for chart in checked.view.supplies[1:])
    assert in_parts == checked.view.cover.short == checked.verdict.amounts[rule] > 0


@pytest.mark.parametrize(
    ("problem", "nothing"),
    [(each, {"routes": []}) for each in ("homecare", "darp")]
    + [(each, {"assignments": []}) for each in ("roster", "tasks", "patterns")]
    + [("shuttle", {"duties": []})],
)
def test_an_empty_plan_leaves_everything_uncovered(problem, nothing):
    instance, _ = sample(problem)
    cover = account_of(instance, nothing).checked.view.cover
    assert cover.short == cover.wanted > 0
    assert "What is uncovered" in report(instance, nothing).html


def test_supply_is_the_mean_of_each_step_and_untimed_work_is_spread():
    [chart] = supply_over_a_day("", [Load(480, 500)], [Load.spread((480, 510), 30)], [Load(495, 9999, 2)])
    assert chart.steps == ["08:00", "08:15", "08:30", "08:45"]
    assert chart.wanted == pytest.approx([1.5, 0.5 + 1 / 3, 0.5, 0.5], abs=1e-5)
    assert (chart.short, chart.supplied) == ([0.5] * 4, [0, 2, 2, 2])


def test_whole_people_get_no_halves_on_their_axis():
    def levels(people):
        chart = plots.supply(Supply("People", ["Mon"], 1, [people], [1.0], [0.0]))
        return re.findall(r">([\d.]+)</text>", chart.svg)

    assert (levels(1.0), levels(0.4)) == (["0", "1"], ["0", "0.5", "1"])


def test_a_map_keeps_its_proportions_even_across_the_date_line():
    points = points_of([Place(id="a", lat=60, lon=179), Place(id="b", lat=61, lon=-179)])
    assert points["b"] == pytest.approx((points["a"][0] + 1, points["a"][1] + 1))
    assert points_of([Place(id="a", x=0, y=0), Place(id="b")]) == {}


@pytest.mark.parametrize("spoil", ["instance", "plan", "objective"])
def test_a_result_that_does_not_fit_shows_neither_status_nor_bound(spoil):
    instance, result = sample("homecare")
    if spoil == "instance":
        result["instance_hash"] = "0" * 64
    elif spoil == "plan":
        result["plan"]["routes"][0]["stops"].pop()
    else:
        result["objective"] -= 1
    page = report(instance, result)
    assert tiles(page)["Status"] == "valid"
    assert not {"Bound", "Gap"} & tiles(page).keys()
    assert "convergence" not in page.figures
    assert "are left out" in page.html


def test_a_plan_with_a_wild_time_is_drawn_and_its_broken_rules_listed():
    instance, result = sample("homecare")
    result["plan"]["routes"][0]["stops"][0]["start"] = 1e14
    page = report(instance, result["plan"])
    assert tiles(page)["Status"] == "not valid"
    assert "cannot arrive before" in page.html
    assert len(page.html) < 200_000


def test_changes_reasons_and_notes_are_shown_and_changes_count_in_the_cost():
    instance, result = sample("homecare")
    result |= {
        "objective": result["objective"] + 100,
        "terms": result["terms"] | {"changes": 100},
        "changes": [{"subject": "a visit", "before": "Ann", "after": None}],
        "reasons": [{"subject": "tea", "cause": "busy", "message": "everybody able is busy", "cost": 7}],
        "notes": ["Mind the <gap>."],
    }
    page = report(instance, result)
    assert (tiles(page)["Cost"], tiles(page)["Changes"], tiles(page)["Gap"]) == ("446.65", "1", "22.39%")
    assert all(text in page.html for text in ("dropped", "everybody able is busy", "Mind the &lt;gap&gt;."))


def test_a_result_without_a_plan_shows_the_conflict():
    instance, result = sample("darp")
    result |= dict.fromkeys(("plan", "objective", "bound", "gap")) | {"status": "infeasible", "trace": []}
    page = report(instance, result | {"conflict": [{"rule": "seats", "message": "too few for the choir"}]})
    assert (tiles(page), page.figures) == ({"Status": "infeasible"}, {})
    assert "too few for the choir" in page.html


def test_a_page_that_would_be_too_large_is_cut_and_says_so():
    names = [f"{number} {'&' * 150}" for number in range(2_000)]
    instance = Instance(
        places=[Place(id=name, x=x, y=x * x % 97) for x, name in enumerate(names)],
        workers=[Worker(id=name, start=names[0]) for name in names],
        visits=[Visit(id=name, place=name, duration=30) for name in names],
    )
    page = report(instance, {"routes": [{"worker": n, "stops": [{"visit": n, "start": 600}]} for n in names]})
    assert len(page.html.encode()) < 10_000_000
    assert page.html.count("is cut before") == 2


def test_the_command_writes_beside_the_result_and_never_over_an_input(tmp_path):
    result = Path(shutil.copy(result_path("tasks"), tmp_path / "day.json"))
    assert run("report", instance_path("tasks"), result).returncode == 0
    page = (tmp_path / "day.html").rename(tmp_path / "page.html")
    assert page.read_text() == report(shiftroute.read(instance_path("tasks")), result).html
    refused = run("report", instance_path("tasks"), page, "--out", page)
    assert (refused.returncode, "would overwrite" in refused.stderr) == (2, True)


# The pages have no script, so another page frames them and measures.
PROBE = """
function measure({contentDocument: page}) {
  const figures = [...page.querySelectorAll("svg")];
  const boxOf = element => element.getBoundingClientRect();
  const pokesOut = svg => [...svg.querySelectorAll("text, .marks > *")].map(boxOf).some(box => {
    const frame = boxOf(svg);
    return box.left < frame.left - 3 || box.right > frame.right + 3 || box.bottom > frame.bottom + 3;
  });
  const hovered = svg => [...svg.querySelectorAll("title")].map(title => {
    const box = boxOf(title.parentNode);
    const hit = page.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
    return hit === title.parentNode ? title.textContent : null;
  }).filter(Boolean);
  return {
    boxes: figures.map(boxOf),
    clipped: figures.filter(pokesOut).map(svg => svg.ariaLabel),
    hovered: figures.map(hovered),
    active: page.querySelectorAll("script, img, link, iframe").length,
    title: page.title,
  };
}
onload = () => {
  document.body.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(measure));
};
"""


def in_chromium(page, profile):
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [shutil.which("chromium"), *flags.split(), f"--user-data-dir={profile}", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1]))


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on PATH")
def test_a_browser_lays_the_figures_out_finds_their_hover_text_and_runs_no_name(tmp_path):
    pages = [report(*sample(problem, **{NAMES[problem]: SCRIPT})) for problem in PROBLEMS]
    frames = (f'<iframe width=1150 height=9000 srcdoc="{html.escape(page.html)}"></iframe>' for page in pages)
    probe = tmp_path / "probe.html"
    probe.write_text(f"<meta charset=utf-8><script>{PROBE}</script>{''.join(frames)}", encoding="utf-8")
    for page, seen in zip(pages, in_chromium(probe, tmp_path / "profile"), strict=True):
        boxes = seen["boxes"]
        assert len(boxes) == len(page.figures)
        assert all(box["width"] > 900 and box["height"] > 40 for box in boxes)
        assert all(upper["bottom"] <= lower["top"] for upper, lower in pairwise(boxes))
        assert seen["clipped"] == []
        assert all(seen["hovered"])
        assert any(SCRIPT in tip for tips in seen["hovered"] for tip in tips)
        assert (seen["active"], seen["title"]) == (0, page.title)


def test_a_result_straight_from_a_search_is_drawn():
    instance = shiftroute.generate("roster", "small")
    result = shiftroute.solve(instance, "auto", iterations=12, threads=1)
    assert "bound" in shiftroute.report(instance, result).figures["convergence"].svg
