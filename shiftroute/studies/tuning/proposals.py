"""Candidates from Optuna's tree-structured Parzen estimator."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from shiftroute.errors import InputError, missing_extra
from shiftroute.studies.design import Configuration, off_defaults
from shiftroute.studies.tuning.space import Dimension

try:
    import optuna
except ImportError:
    raise missing_extra("tune", "tune") from None

_DRAWS_A_CANDIDATE = 20
_DIGITS = 4


class Proposer:
    """The same seed and scores give the same candidates, which is how a tuning resumes."""

    def __init__(self, base: Configuration, space: Sequence[Dimension], seed: int) -> None:
        self._base, self._space, self._method = base, space, base.runnable()
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # some versions call these options experimental
            self._modelled = optuna.samplers.TPESampler(
                seed=seed, n_startup_trials=1, multivariate=True, group=True, constant_liar=True
            )
        self._even, self._rng = optuna.samplers.RandomSampler(seed), np.random.default_rng(seed)
        self._study = optuna.create_study(sampler=self._modelled)
        self._leader, self._lead = {each.name: each.default for each in space if each.holds_default()}, 0.0
        self._open: dict[Configuration, Any] = {}
        self._seen = {base.identity}
        if len(self._leader) == len(space):  # the search then starts around the defaults
            self._study.enqueue_trial(self._leader)
            self._values(trial := self._study.ask())
            self._study.tell(trial, 0.0)

    def propose(self, count: int) -> list[Configuration]:
        """Fewer, if the space has run out of valid candidates that are new."""
        for index in range(count):
            # The estimator seldom leaves a choice that has done well, so every other one is a variation.
            if not any(map(self._draw, range(index % 2, _DRAWS_A_CANDIDATE))):
                break
        return list(self._open)

    def learn(self, scores: Mapping[Configuration, float]) -> None:
        for candidate, trial in self._open.items():
            self._study.tell(trial, scores[candidate])
            if scores[candidate] < self._lead:
                self._leader, self._lead = self._leader | trial.params, scores[candidate]
        self._open.clear()

    def _draw(self, varied: int) -> bool:
        """From the estimator, or else the best so far with so many of its values drawn evenly."""
        self._study.sampler = self._even if varied else self._modelled
        if varied:
            kept = self._rng.permutation(len(self._space))[varied:]
            names = (self._space[index].name for index in kept)
            self._study.enqueue_trial({name: self._leader[name] for name in names if name in self._leader})
        values = self._values(trial := self._study.ask())
        try:
            parameters = off_defaults(self._method, self._base.parameters | values)
        except InputError:  # such as a least size above a greatest
            parameters = self._base.parameters
        candidate = replace(self._base, label=f"{self._base.label} #{len(self._seen)}", parameters=parameters)
        if candidate.identity in self._seen:
            self._study.tell(trial, state=optuna.trial.TrialState.FAIL)
            return False
        self._seen.add(candidate.identity)
        self._open[candidate] = trial
        return True

    def _values(self, trial: Any) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for each in self._space:
            if each.is_active(values):
                values[each.name] = _suggested(trial, each)
        return values


def _suggested(trial: Any, each: Dimension) -> Any:
    if each.values:
        return trial.suggest_categorical(each.name, each.values)
    if each.whole:
        return trial.suggest_int(each.name, int(each.low), int(each.high), log=each.log)
    value = trial.suggest_float(each.name, each.low, each.high, log=each.log)
    return min(max(float(f"{value:.{_DIGITS}g}"), each.low), each.high)
