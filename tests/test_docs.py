import json
import re
import subprocess

import pytest

from tests.support.days import PROGRAM, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_every_module_that_is_named_exists(page):
    text = page.read_text()
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    for path in re.findall(
        r"`((?:api|search|models|heuristics|matheuristics|problems|formats)/[a-z_/*.]+)`", text
    ):
        assert list((ROOT / "shiftroute").glob(path)), path


def test_the_guide_to_adding_a_problem_runs(tmp_path):
    blocks = dict(
        re.findall(
            r"```(python|json)\n(.*?)```", (ROOT / "docs" / "adding-a-problem.md").read_text(), re.DOTALL
        )
    )
    (tmp_path / "knapsack.py").write_text(blocks["python"])
    (tmp_path / "sack.json").write_text(blocks["json"])
    command = [*PROGRAM, "solve", "sack.json", "--problem", "knapsack.py", "--json"]
    result = json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout)
    assert (result["status"], result["objective"]) == ("optimal", 13)
