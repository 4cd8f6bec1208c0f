from functools import cache

import numpy as np
import pytest

import needs
from liftbeat.core import stream
from tools.multiscale.evaluation import first_leads, scored


@cache
def records(name):
    return first_leads(needs.database(name))


@pytest.mark.parametrize(
    ("name", "count", "floor"),
    [("mitdb", 48, 99.88), ("svdb", 26, 99.92), ("qtdb", 81, 99.95), ("nstdb", 6, 94)],
)
def test_f1(name, count, floor):
    assert len(records(name)) >= count
    assert scored(records(name)).f1 >= floor


def test_r_position():
    score = scored(records("mitdb"))
    assert score.beats == 109_494
    assert score.median_error_ms <= 3
    assert score.mean_error_ms <= 5


@pytest.mark.parametrize(
    "change",
    [{"gain": 0.1}, {"gain": 30}, {"fs": 100}, {"fs": 128}, {"fs": 250}, {"fs": 2000}],
    ids=str,
)
def test_gain_and_rate_cost_little(change):
    assert scored(records("mitdb"), **change).f1 >= scored(records("mitdb")).f1 - 0.1


def test_inversion_and_offset_move_no_beat():
    for record in records("mitdb"):
        upright = stream.run("multiscale", record.counts, record.fs)
        inverted = stream.run("multiscale", 12_345 - record.counts, record.fs)
        np.testing.assert_array_equal(inverted["sample"], upright["sample"])
        np.testing.assert_array_equal(inverted["polarity"], -upright["polarity"])
