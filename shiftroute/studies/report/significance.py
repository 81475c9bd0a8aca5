"""The tests that a panel's design allows, and what each shows, in a sentence.

Instances are blocks: every method meets the same ones, so runs across them are paired. Seeds on one
instance are independent samples. No test pools the two.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

from shiftroute.errors import some
from shiftroute.problems.arrays import Floats
from shiftroute.reports.document import Block, Table
from shiftroute.studies import statistics
from shiftroute.studies.report.tables import cut
from shiftroute.studies.scores import Panel
from shiftroute.studies.statistics import LEVEL, Test

# With fewer, no paired test can reach the level, or the chi-squared approximation is too rough.
LEAST_INSTANCES, LEAST_SEEDS = 6, 5
_MOST_FOR_ALL_PAIRS, _MOST_RIVALS = 12, 30

PairTest = Callable[[Floats, Floats], Test]


def tests_of(panel: Panel) -> Iterator[Block]:
    (methods, _, seeds), instances = panel.scores.shape, panel.blocks.shape[1]
    if methods < 2:
        return
    if instances >= LEAST_INSTANCES:
        if methods > 2:
            yield _friedman(panel)
        yield from _pairwise(
            panel.labels, panel.blocks, statistics.signed_rank, "signed-rank", "across instances"
        )
    else:
        yield (
            f"No test runs across instances: that needs {LEAST_INSTANCES} independent ones, and the study "
            f"has {instances}."
        )
    if seeds < LEAST_SEEDS:
        yield f"No test runs within an instance: that needs {LEAST_SEEDS} seeds, and the study has {seeds}."
        return
    yield from _kruskal_wallis(panel)
    if instances < LEAST_INSTANCES:
        for index, case in enumerate(panel.cases[: 2 * LEAST_INSTANCES]):
            order = panel.scores[:, index].mean(axis=1).argsort(kind="stable")
            labels, scores = [panel.labels[each] for each in order], panel.scores[order, index]
            yield from _pairwise(labels, scores, statistics.rank_sum, "rank-sum", f"on {case.name}")


def p_text(p: float) -> str:
    return f"{p:.3f}" if p >= 0.001 else f"{p:.1e}"


def _friedman(panel: Panel) -> str:
    test, (methods, instances) = statistics.friedman(panel.blocks), panel.blocks.shape
    figures = (
        f"Friedman's chi-squared {test.statistic:.1f}, p = {p_text(test.p)}, Kendall's W {test.effect:.2f}"
    )
    if test.p >= LEVEL:
        return f"These {instances} instances do not show that the {methods} methods differ ({figures})."
    leader = panel.labels[0]
    return f"The {methods} methods differ across the {instances} instances ({figures}); {leader} ranks first."


def _kruskal_wallis(panel: Panel) -> Iterator[Block]:
    tests = [statistics.kruskal_wallis(panel.scores[:, index]) for index in range(len(panel.cases))]
    adjusted = statistics.holm([test.p for test in tests])
    yield (
        f"The methods differ by more than their seeds explain on {(adjusted < LEVEL).sum()} of {len(tests)} "
        "instances (Kruskal-Wallis, with Holm's correction)."
    )
    rows = [
        [case.name, f"{test.statistic:.2f}", p_text(test.p), p_text(p), f"{test.effect:.2f}"]
        for case, test, p in zip(panel.cases, tests, adjusted, strict=True)
    ]
    yield cut(
        Table("Kruskal-Wallis tests over seeds.", ["Instance", "H", "p", "Holm's p", "Epsilon squared"], rows)
    )


def _pairwise(labels: Sequence[str], scores: Floats, run: PairTest, name: str, where: str) -> Iterator[Block]:
    """The leader was picked from the data, so the correction always counts every pair."""
    count, family = len(labels), len(labels) * (len(labels) - 1) // 2
    few = count <= _MOST_FOR_ALL_PAIRS
    pairs = (
        list(combinations(range(count), 2))
        if few
        else [(0, b) for b in range(1, min(count, _MOST_RIVALS + 1))]
    )
    tests = [run(scores[a], scores[b]) for a, b in pairs]
    adjusted = statistics.holm([test.p for test in tests], family)
    beaten = {
        labels[b]: p < LEVEL and test.effect > 0
        for (a, b), test, p in zip(pairs, tests, adjusted, strict=True)
        if a == 0
    }
    criterion = f"Wilcoxon's {name} test at the {LEVEL:.0%} level, with Holm's correction"
    yield f"{where[0].upper()}{where[1:]}, {_verdict(labels[0], beaten)} ({criterion})."
    if (needed := _size_needed(family, run)) > scores.shape[1] and not any(adjusted < LEVEL):
        unit = "instances" if run is statistics.signed_rank else "seeds"
        yield f"Even a clean sweep could not reach that level: {count} methods need about {needed} {unit}."
    rows = [
        [
            labels[a],
            labels[b],
            _tally(scores[a], scores[b], run),
            p_text(test.p),
            p_text(p),
            f"{test.effect:+.2f}",
        ]
        for (a, b), test, p in zip(pairs, tests, adjusted, strict=True)
    ]
    caption = (
        f"Wilcoxon's {name} tests {where}{'' if few else ', of the leader against the next best'}. "
        f"Holm's p counts {family:,} pair{'s' * (family > 1)}. The effect is the rank-biserial correlation: "
        "+1 if the first always wins."
    )
    yield Table(caption, ["First", "Second", "Won-tied-lost", "p", "Holm's p", "Effect"], rows, 2)


def _size_needed(family: int, run: PairTest) -> int:
    """For the smallest exact p-value to survive the correction."""
    paired = run is statistics.signed_rank
    return next(n for n in range(1, 100) if 2 * family / (2**n if paired else math.comb(2 * n, n)) < LEVEL)


def _tally(first: Floats, second: Floats, run: PairTest) -> str:
    """Unpaired runs each meet all of the other's."""
    ours = first if run is statistics.signed_rank else first[:, None]
    return f"{(ours < second).sum()}-{(ours == second).sum()}-{(ours > second).sum()}"


def _verdict(leader: str, beaten: dict[str, bool]) -> str:
    worse, level = ([name for name in beaten if beaten[name] == flag] for flag in (True, False))
    parts = [f"is better than {some(worse, 6)}"] if worse else []
    parts += [f"is not shown to be better than {some(level, 6)}"] if level else []
    return f"{leader} {', and '.join(parts)}"
