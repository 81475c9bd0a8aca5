import numpy as np
import pytest
from scipy import stats

from shiftroute.studies import statistics

RNG = np.random.default_rng(0)
TIED = RNG.integers(0, 6, (4, 15)) + np.arange(4)[:, None] * 0.5


def test_friedman_on_a_worked_example():
    """Rank sums of 4, 9 and 11 over four blocks give 12 / 48 * 218 - 48."""
    test = statistics.friedman(np.array([[1, 1, 1, 1], [2, 2, 2, 3], [3, 3, 3, 2.0]]))
    assert (test.statistic, test.p, test.effect) == pytest.approx((6.5, np.exp(-6.5 / 2), 6.5 / 8))


def test_kruskal_wallis_on_a_worked_example():
    """Rank sums of 6, 15 and 24 give 12 / 90 * 279 - 30."""
    test = statistics.kruskal_wallis(np.arange(9.0).reshape(3, 3))
    assert (test.statistic, test.p, test.effect) == pytest.approx((7.2, np.exp(-7.2 / 2), 0.9))


def test_wilcoxon_on_worked_examples():
    """One loss, the smallest of six differences: 2 of the 64 sign patterns are as extreme on each side."""
    paired = statistics.signed_rank(np.zeros(6), np.array([-1, 2, 3, 4, 5, 6.0]))
    assert (paired.statistic, paired.p, paired.effect) == pytest.approx((1, 4 / 64, 19 / 21))
    apart = statistics.rank_sum(np.arange(5.0), np.arange(5.0) + 9)
    assert (apart.p, apart.effect) == pytest.approx((2 / 252, 1))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (statistics.friedman(TIED), stats.friedmanchisquare(*TIED)),
        (statistics.kruskal_wallis(TIED), stats.kruskal(*TIED)),
        (statistics.signed_rank(TIED[0], TIED[2]), stats.wilcoxon((TIED[0] - TIED[2])[TIED[0] != TIED[2]])),
        (statistics.signed_rank(TIED[0, :8], TIED[2, :8]), stats.wilcoxon(TIED[0, :8], TIED[2, :8])),
        (statistics.signed_rank(np.r_[0, 0, 1, -2, 3, 4], np.zeros(6)), stats.wilcoxon([0, 0, 1, -2, 3, 4])),
        (statistics.rank_sum(TIED[0], TIED[2]), stats.mannwhitneyu(TIED[0], TIED[2])),
    ],
)
def test_with_ties_each_matches_scipy(ours, theirs):
    assert (ours.statistic, ours.p) == pytest.approx(tuple(theirs))


@pytest.mark.parametrize(("wins", "p"), [([1, 1, 1, 1], 2 / 16), ([1, 2, 3, 4, 5], 2 / 32), ([1], 1)])
def test_ties_on_other_instances_make_no_win_more_significant(wins, p):
    assert statistics.signed_rank(np.zeros(30), np.r_[wins, np.zeros(30 - len(wins))]).p == pytest.approx(p)


def test_holm_steps_down_never_decreases_and_counts_untested_pairs():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert statistics.holm([0.2, 0.01], family=10) == pytest.approx([1, 0.1])


def test_a_failure_loses_to_every_plan_and_ties_with_another():
    plans, failures = np.array([5, 9, 1e6, 2, 3, 4, np.inf]), np.full(7, np.inf)
    assert statistics.signed_rank(plans, failures).effect == 1
    assert statistics.rank_sum(failures, plans).effect == pytest.approx(-6 / 7)
    assert statistics.friedman(np.array([failures] * 3)).p == 1
    assert statistics.kruskal_wallis(np.array([failures] * 3)).p == 1


def test_a_race_drops_only_those_shown_to_be_worse():
    close = np.array([[1, 2, 1, 2, 1, 2], [2, 1, 2, 1, 2, 1], [9, 9, 9, 9, 9, 9.0]])
    assert statistics.survivors(close).tolist() == [True, True, False]
    assert statistics.survivors(close[:, :2]).all()
    assert statistics.survivors(close[[2, 0]]).tolist() == [False, True]
