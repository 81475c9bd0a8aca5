"""Rank tests through SciPy, each with its effect size. Lower is better, and a failed run scores infinity."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from shiftroute.problems.arrays import Flags, Floats

LEVEL = 0.05

_MOST_PAIRS_ENUMERATED = 13


@dataclass(frozen=True)
class Test:
    statistic: float
    p: float
    effect: float


_NO_DIFFERENCE = Test(0.0, 1.0, 0.0)


def ranks_in_blocks(scores: Floats) -> Floats:
    """`scores` has a row for each method and a column for each block, such as an instance."""
    return stats.rankdata(scores, axis=0)


def friedman(scores: Floats) -> Test:
    """For three methods or more. The effect is Kendall's W: how far the blocks agree, from 0 to 1."""
    if (scores == scores[0]).all():
        return _NO_DIFFERENCE
    methods, blocks = scores.shape
    statistic, p = stats.friedmanchisquare(*ranks_in_blocks(scores))
    return Test(float(statistic), float(p), float(statistic) / (blocks * (methods - 1)))


def kruskal_wallis(samples: Floats) -> Test:
    """For independent samples, one a row. The effect is epsilon squared: the share of rank variance."""
    if (samples == samples.flat[0]).all():
        return _NO_DIFFERENCE
    statistic, p = stats.kruskal(*_finite(samples))
    return Test(float(statistic), float(p), float(statistic) / (samples.size - 1))


def signed_rank(first: Floats, second: Floats) -> Test:
    """Wilcoxon's paired test. The effect is the rank-biserial correlation: 1 if `first` always wins."""
    lead = np.diff(_finite(np.array([first, second])), axis=0)[0].round(12)
    if not lead.any():
        return _NO_DIFFERENCE
    signed = stats.rankdata(abs(lead[lead != 0])) * np.sign(lead[lead != 0])
    balance, total = float(signed.sum()), float(abs(signed).sum())
    return Test((total - abs(balance)) / 2, _signed_rank_p(signed), balance / total)


def _signed_rank_p(signed: Floats) -> float:
    """Tied pairs are left out first. SciPy would count them, and approximate on the few that differ."""
    if len(signed) > _MOST_PAIRS_ENUMERATED or len(np.unique(abs(signed))) == len(signed):
        return float(stats.wilcoxon(signed).pvalue)
    # `wilcoxon` gives the same, but takes a second, as it ranks each resample again.
    return float(stats.permutation_test((signed,), np.sum, permutation_type="samples").pvalue)


def rank_sum(first: Floats, second: Floats) -> Test:
    """Wilcoxon's test for independent samples, with the same kind of effect."""
    ours, theirs = _finite(np.array([first, second]))
    if np.ptp([ours, theirs]) == 0:
        return _NO_DIFFERENCE
    statistic, p = stats.mannwhitneyu(ours, theirs)
    return Test(float(statistic), float(p), 1 - 2 * float(statistic) / (len(ours) * len(theirs)))


def holm(p_values: Sequence[float], family: int = 0) -> Floats:
    """Holm's adjusted p-values. Any further tests of the `family` count as if their p were 1."""
    order = np.argsort(p_values)
    scaled = np.take(p_values, order) * (max(family, len(order)) - np.arange(len(order)))
    return np.minimum(1.0, np.maximum.accumulate(scaled))[np.argsort(order)]


def survivors(scores: Floats) -> Flags:
    """The methods that are not shown to be worse than the best, as in irace's F-race.

    That is Friedman's test followed by Conover's comparison of rank sums, or Wilcoxon's test for two.
    """
    methods, blocks = scores.shape
    if methods == 2:
        test = signed_rank(*scores)
        return np.array([test.p >= LEVEL or test.effect > 0, test.p >= LEVEL or test.effect < 0])
    if methods < 2 or friedman(scores).p >= LEVEL:
        return np.ones(methods, dtype=bool)
    ranks = ranks_in_blocks(scores)
    sums, freedom = ranks.sum(axis=1), (blocks - 1) * (methods - 1)
    spread = np.sqrt(max(0.0, 2 * (blocks * (ranks**2).sum() - (sums**2).sum()) / freedom))
    return sums - sums.min() <= stats.t.ppf(1 - LEVEL / 2, freedom) * spread


def _finite(scores: Floats) -> Floats:
    """A failure loses by more than any two plans differ."""
    finite = np.isfinite(scores)
    return np.where(finite, scores, 1 + 4 * abs(scores[finite]).max(initial=0.0))
