"""A mistake is named before any run starts, or any folder is made."""

import pytest

import shiftroute
from shiftroute.studies.design import trials_of
from shiftroute.studies.session import Checked
from tests.support.days import ROOT, run
from tests.support.studies import write_study

DAYS = 'instances = [{files = "days"}]\n'
MISTAKES = {
    DAYS
    + 'methods = ["heurstic"]': 'methods[0]: homecare: unknown method "heurstic"; did you mean "heuristic"?',
    DAYS
    + "methods = [{method = 'auto', parameters.blnk = 0}]": 'unknown parameter "blnk"; did you mean "blink"?',
    DAYS + "methods = [{method = 'auto', parameters.blink = [0, 7]}]": "blink: 7 is too large",
    DAYS + "methods = [{method = 'auto', parameters.blink = []}]": "is too short",
    DAYS + "methods = [{method = 'auto', problem = 'roster'}]": "none is for homecare",
    DAYS + "methods = [{method = 'auto', destroy = 'mine.py:serve'}]": "use lns-mip or vns-mip",
    DAYS + "methods = [{method = 'lns-mip', accept = 'mine.py:fail'}]": "must be a function of (candidate,",
    DAYS + "methods = ['mine.py:srve']": 'did you mean "serve"?',
    DAYS + "methods = ['absent.py:serve']": "absent.py: no such file",
    DAYS + "methods = ['auto', 'auto']": '2 are called "auto"',
    DAYS + "time_limt = 5": 'did you mean "time_limit"?',
    DAYS + "time_limit = true": "time_limit[0]: true is not a number",
    DAYS + "time_limit = 2,5": "use a point for decimals",
    DAYS + "seeds = 0": "0 is not a count",
    DAYS + "seeds = [1, 1]": "1 is listed twice",
    DAYS + "seeds = 2000\niterations = " + str(list(range(600))): "the limit is 1,000,000",
    DAYS + "solver = 'higs'": 'did you mean "highs"?',
    DAYS + "version = 2": "upgrade shiftroute",
    DAYS + "[quick]\nseed = 1": 'quick: unknown key "seed"',
    DAYS + "name = " + "[" * 5000: "nested over 32 levels",
    DAYS + "a." * 100_000 + "b = 1": "nested over 32 levels",
    'instances = [{files = "days/*.xml"}]': '"days/*.xml" matches no instance file',
    'instances = [{files = "days\\day0.json"}]': "write a path with /",
    'instances = [{files = "mine.py"}]': "no known instance format",
    'instances = [{files = "days"}, {files = "days/day0.json"}]': "is listed 2 times",
    'instances = [{set = "mankovska"}]': 'did you mean "mankowska"?',
    'instances = [{set = "mankowska", only = "H1"}]': '"H1"',
    'instances = [{set = "toptw", seeds = 3}]': "seeds goes with generate",
    'instances = [{generate = "darp", size = "big"}]': 'unknown size "big"',
    'instances = [{generate = "darp", options.seat = true}]': 'did you mean "seats"?',
    "instances = [{}]": "exactly one of set, files, generate and model",
    "seeds = 2": "instances: is missing",
}


@pytest.mark.parametrize(("text", "message"), MISTAKES.items(), ids=range(len(MISTAKES)))
def test_a_mistake_is_named(tmp_path, text, message):
    (study := write_study(tmp_path, "")).write_text(text)
    with pytest.raises(shiftroute.InputError) as caught:
        shiftroute.bench(study, tmp_path / "out")
    assert str(caught.value).startswith(f"{study}: ")
    assert message in str(caught.value)
    assert not (tmp_path / "out").exists()


def test_the_command_exits_with_2(tmp_path):
    done = run("bench", write_study(tmp_path, "methods = ['nope']"), "--out", tmp_path / "out")
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (2, "", False)


def test_a_study_is_the_product_of_its_lists_however_it_is_saved(tmp_path):
    text = """
    Seeds = [3, 4]
    time-limit = [1, 2]
    instances = {generate = "Darp", size = "tiny", seeds = 2, options = {seats = [true, false]}}
    methods = ["VND", {method = "heuristic", parameters = {blink = [0, 0.1], max-removed = 5}}]
    """
    (tmp_path / "study.toml").write_text(text, encoding="utf-16", newline="\r\n")
    checked = Checked(tmp_path / "study.toml")
    assert [each.label for each in checked.configurations] == [
        "vnd",
        "heuristic max_removed=5 blink=0",
        "heuristic max_removed=5 blink=0.1",
    ]
    assert len(trials_of(checked.study, checked.cases, checked.configurations)) == 2 * 2 * 4 * 3


@pytest.mark.parametrize(
    "path", sorted((ROOT / "data" / "studies").glob("*.toml")), ids=lambda path: path.stem
)
def test_each_shipped_study_is_sound_and_has_a_shorter_quick_setting(path, benchmarks):
    full, quick = (Checked(path, quick) for quick in (False, True))
    counts = [len(trials_of(each.study, each.cases, each.configurations)) for each in (full, quick)]
    assert 0 < counts[1] < counts[0]
