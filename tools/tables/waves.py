"""The default delineator's accuracy. `waves-cross-validated` fits it three times."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

import liftbeat
from liftbeat.methods import METHODS
from liftbeat.score.annotations import read_waves, waves_by_beat
from liftbeat.score.matching import WINDOW_MS, match, window_samples
from liftbeat.score.records import Scoring, score_record
from liftbeat.score.results import BETTER_LEAD, POINT_LABELS, Group, groups
from liftbeat.score.waves import CSE_SD_LIMITS_MS, WaveTotal, total_waves
from liftbeat.table import number
from tools.tables import database, markdown
from tools.tables.methods import point_errors
from tools.waves import corpus, fitting

FOLDS = 3
# Mean absolute errors of the seven points, measured once by the method that the page states.
PEERS = {
    "qtdb": {
        "NeuroKit2 `dwt`": (20.0, 13.6, 20.6, 60.7, 19.5, 19.7, 28.5),
        "prominence-delineator": (23.5, 14.2, 21.0, 15.5, 32.3, 20.2, 28.0),
    },
    "ludb": {
        "NeuroKit2 `dwt`": (8.3, 3.4, 11.6, 46.8, 18.1, 11.8, 19.3),
        "prominence-delineator": (12.2, 3.1, 10.3, 10.2, 18.3, 8.5, 22.3),
    },
}
INTERVALS = {"p_duration_ms": "P duration", "pr_ms": "PR", "qrs_ms": "QRS", "qt_ms": "QT"}
_COLUMNS = (*POINT_LABELS.values(), "Mean", "Found, %", "P +P, %")


@cache
def scored(name: str, leads: str | None = None, methods: tuple[str, ...] = ()) -> list[Group]:
    scoring = Scoring(methods or Scoring.methods, waves=True, leads=leads)
    paths = sorted(database(name).rglob("*.hea"))
    return groups([one for path in paths for one in score_record(scoring, path)])


def total(group: Group) -> WaveTotal:
    assert isinstance(group.total, WaveTotal)
    return group.total


def cells(found: WaveTotal, name: str) -> list[str]:
    """qtdb marks only some of its beats, so it cannot confirm a P wave."""
    points = found.points.values()
    least = min(point.found_percent for point in points)
    predictivity = found.p_predictivity if name == "ludb" else np.nan
    values = (*(point.mae_ms for point in points), found.mae_ms, least, predictivity)
    return [number(value, 1) for value in values]


def beside_peers() -> str:
    rows = []
    for name, peers in PEERS.items():
        for peer, errors in peers.items():
            shown = [number(value, 1) for value in (*errors, sum(errors) / len(errors))]
            rows.append([name, peer, *shown, "", ""])
        rows.append([name, "**`multiscale`**", *cells(total(scored(name)[0]), name)])
    return markdown(["Database", "Delineator", *_COLUMNS], rows)


def cross_validated() -> str:
    scores = fitting.cross_validate(corpus.recorded(fitting.SEED), FOLDS)

    def row(title: str, wanted: Callable[[str], bool]) -> list[str]:
        found = total_waves([score for example, score in scores if wanted(example.kind)])
        return [title, *cells(found, title[:4])]

    rows = [
        row("qtdb", lambda kind: kind == "qtdb"),
        row("ludb, lead ii", lambda kind: kind == "ludb ii"),
        row("ludb, all 12 leads", lambda kind: kind.startswith("ludb")),
    ]
    return markdown(["Database", *_COLUMNS], rows)


def spread() -> str:
    first, *_, better = scored("qtdb", "all")
    assert better.lead == BETTER_LEAD
    rows: list[Sequence[str]] = []
    for title, group, ways in [
        ("qtdb, first lead", first, (True, False)),
        ("qtdb, better lead", better, (False,)),
        ("ludb, lead ii", scored("ludb")[0], (True, False)),
    ]:
        for pooled in ways:
            pairs = [
                (p.mean_ms, p.sd_ms) if pooled else (p.record_mean_ms, p.record_sd_ms)
                for p in total(group).points.values()
            ]
            shown = [f"{mean:+.1f} ± {sd:.1f}" for mean, sd in pairs]
            rows.append([title, "pooled" if pooled else "by record", *shown])
    limits = [number(CSE_SD_LIMITS_MS.get(point, np.nan), 1) for point in POINT_LABELS]
    return markdown(["Database", "SD", *POINT_LABELS.values()], [*rows, ["CSE limit", "", *limits]])


def by_lead() -> str:
    rows = [[group.lead, *cells(total(group), "ludb")] for group in scored("ludb", "all")]
    return markdown(["Lead", *_COLUMNS], rows)


def by_method() -> str:
    methods = tuple(name for name, method in METHODS.items() if method.waves_stream)
    rows = []
    for group in scored("qtdb", None, methods):
        rows.append([f"`{group.method}`", *point_errors(total(group))])
    return markdown(["Method", *POINT_LABELS.values()], rows)


def interval_errors(
    name: str, annotator: str, lead: str | None, stride: int = 1
) -> dict[str, corpus.Floats]:
    """Each interval from the delineator's points, less the same from the annotated ones."""
    errors: dict[str, list[corpus.Floats]] = {field: [] for field in INTERVALS}
    for path in sorted(database(name).rglob("*.hea"))[::stride]:
        recording = liftbeat.read(path, lead)
        marked = waves_by_beat(read_waves(path.with_suffix(""), annotator))
        found = liftbeat.delineate(recording)
        window = window_samples(WINDOW_MS, recording.fs)
        theirs, ours = match(marked["r_peak"], found["r_peak"], window)
        expected = liftbeat.measure(marked, recording)[theirs]
        measured = liftbeat.measure(found, recording)[ours]
        for field, parts in errors.items():
            difference = measured[field] - expected[field]
            parts.append(difference[np.isfinite(difference)])
    return {field: np.concatenate(parts) for field, parts in errors.items()}


def intervals() -> str:
    rows = []
    for name, annotator, lead in [("qtdb", "q1c", None), ("ludb", "ii", "ii")]:
        for field, error in interval_errors(name, annotator, lead).items():
            figures = (np.abs(error).mean(), error.mean(), error.std())
            rows.append([name, INTERVALS[field], len(error), *(number(v, 1) for v in figures)])
    return markdown(["Database", "Interval", "Beats", "Mean absolute", "Mean", "SD"], rows)


TABLES = {
    "waves-peers": beside_peers,
    "waves-cross-validated": cross_validated,
    "waves-spread": spread,
    "waves-leads": by_lead,
    "waves-methods": by_method,
    "waves-intervals": intervals,
}
