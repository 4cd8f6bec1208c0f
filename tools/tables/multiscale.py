"""The default detector's accuracy."""

from functools import cache

from tools.multiscale.corpus import SCORED_DATABASES, corpus
from tools.multiscale.evaluation import Lead, first_leads, scored
from tools.multiscale.fitting import cross_validated
from tools.tables import database, markdown

_GAINS = (0.1, 0.3, 3, 30)
_RATES_HZ = (100, 128, 200, 250, 500, 1000, 2000)


@cache
def _records(name: str) -> list[Lead]:
    return first_leads(database(name))


def accuracy() -> str:
    rows = []
    for name in SCORED_DATABASES:
        score = scored(_records(name))
        rates = (f"{rate:.2f}" for rate in (score.sensitivity, score.predictivity, score.f1))
        errors = f"{score.median_error_ms:.1f} / {score.mean_error_ms:.1f}"
        counts = (f"{count:,}" for count in (score.beats, score.fn, score.fp))
        rows.append([name, len(_records(name)), *counts, *rates, errors])
    header = ["Database", "Records", "Beats", "Missed", "False", "Se", "+P", "F1"]
    return markdown([*header, "R error, median / mean, ms"], rows)


def unseen() -> str:
    scores = cross_validated(corpus())
    rows = [
        [name, f"{scores[name].fn:,}", f"{scores[name].fp:,}", f"{scores[name].f1:.2f}"]
        for name in SCORED_DATABASES
    ]
    return markdown(["Database", "Missed", "False", "F1"], rows)


def gains_and_rates() -> str:
    header = [*(f"{gain}×" for gain in _GAINS), *(f"{fs} Hz" for fs in _RATES_HZ)]
    scores = [scored(_records("mitdb"), gain=gain) for gain in _GAINS]
    scores += [scored(_records("mitdb"), fs=fs) for fs in _RATES_HZ]
    return markdown(["mitdb at", *header], [["F1", *(f"{score.f1:.2f}" for score in scores)]])


TABLES = {
    "multiscale-accuracy": accuracy,
    "multiscale-unseen": unseen,
    "multiscale-gains-and-rates": gains_and_rates,
}
