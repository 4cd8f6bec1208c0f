"""Each published method against its paper's claim, and a floor on the whole of mitdb."""

from functools import cache

import numpy as np
import pytest

import liftbeat
from liftbeat.score.beats import total_beats
from needs import database
from tools.tables.papers import CLAIMS, annotated, load, ptb_excerpt

F1_FLOORS = {
    "haar-product": 99.5,
    "haar-turns": 97.0,
    "db4-approx": 98.5,
    "db6-bands": 99.2,
    "db6-slope": 99.2,
}
PAPER_RR_MS = {"s0291lre": 884, "s0306lre": 911}


def mitdb():
    records = annotated(database("mitdb"))
    assert len(records) == 48
    return records


@cache
def found(method, name):
    return mitdb()[name].detect(method)


def total(method, names=None, window_ms=150):
    return total_beats(
        [mitdb()[name].score(found(method, name), window_ms) for name in names or mitdb()]
    )


@pytest.mark.parametrize("method", F1_FLOORS)
def test_floor_on_all_records(method):
    assert total(method).f1 >= F1_FLOORS[method]


@pytest.mark.parametrize("method", CLAIMS)
def test_claim_on_the_papers_records(method):
    claim = CLAIMS[method]
    score = total(method, claim.records, claim.window_ms)
    assert score.sensitivity >= claim.sensitivity and score.predictivity >= claim.predictivity


def test_db4_approx_mean_rr_is_within_a_tenth_of_the_annotations():
    for name, record in mitdb().items():
        assert record.mean_rr_error_percent(found("db4-approx", name)) < 10, name


def test_search_back_does_not_lock_on_to_tall_t_waves():
    record = load(database("qtdb") / "sel308")
    score = record.score(record.detect("haar-product"))
    assert (score.fn, score.fp < 100) == (0, True)


@pytest.mark.parametrize("record", PAPER_RR_MS)
@pytest.mark.parametrize("lead", ["v1", "v2", "v3", "v4"])
def test_db6_bands_gives_the_papers_rr(record, lead):
    counts, _ = ptb_excerpt(database("ptbdb"), record, lead)
    rr_ms = np.diff(liftbeat.detect(counts, 1000, method="db6-bands")).mean()
    assert rr_ms == pytest.approx(PAPER_RR_MS[record], abs=5)
