"""Fits the judge's network, and cross-validates that by subject."""

import numpy as np

from liftbeat.score.beats import BeatScore, total_beats
from tools.multiscale.corpus import Example
from tools.multiscale.network import Cases, Network, fit, pruned
from tools.multiscale.trial import Trial
from tools.subjects import folds

FOLDS = 5
# Each round's share of the examples, and the hidden units and Adam steps of its fits. A wide
# network pruned by stages ends better than a narrow one. The core takes units in pairs.
ROUNDS = (
    (0.1, ((32, 2000),)),
    (0.3, ((32, 5000),)),
    (1.0, ((32, 6000), (24, 3000), (20, 3000), (18, 3000), (16, 6000))),
    (1.0, ((16, 16000),)),
)


def fitted(examples: list[Example], seed: int = 0) -> Network:
    """Features depend on earlier decisions, so each round learns from the last network's runs."""
    rng = np.random.default_rng(seed)
    network = Network.rule_of_thumb()
    rounds: list[Cases] = []
    for share, fits in ROUNDS:
        trial = Trial(network.constants())
        chosen = [example for example in examples if rng.random() < share]
        rounds.append(Cases.joined([trial.cases(example, rng) for example in chosen]))
        cases = Cases.joined(rounds[1:][-2:] or rounds)
        for units, steps in fits:
            start = pruned(network, cases, units) if len(rounds) > 1 else units
            network = fit(cases, start, steps, rng)
    return network


def scores(network: Network, examples: list[Example]) -> list[tuple[str, BeatScore]]:
    trial = Trial(network.constants())
    return [(example.kind, trial.score(example)) for example in examples]


def by_kind(scored: list[tuple[str, BeatScore]]) -> dict[str, BeatScore]:
    kinds = dict.fromkeys(kind for kind, _ in scored)
    return {kind: total_beats(score for of, score in scored if of == kind) for kind in kinds}


def cross_validated(examples: list[Example]) -> dict[str, BeatScore]:
    """Each person is scored by a network fitted on no lead or excerpt of theirs."""
    fold_of = folds([example.record for example in examples if example.record], FOLDS)
    scored = []
    for fold in range(FOLDS):
        unseen = [bool(e.record and fold_of[e.record] == fold) for e in examples]
        network = fitted([e for e, out in zip(examples, unseen, strict=True) if not out])
        scored += scores(network, [e for e, out in zip(examples, unseen, strict=True) if out])
    return by_kind(scored)
