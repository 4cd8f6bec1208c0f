from functools import partial

import pytest

import liftbeat
from bench.peers import DELINEATORS
from liftbeat.methods import METHODS


@pytest.fixture(params=[65_000, 650_000], scope="module")
def ecg(request, record_100):
    return record_100.resized(request.param)


@pytest.mark.parametrize("method", [name for name in METHODS if METHODS[name].waves_stream])
@pytest.mark.parametrize("engine", ["c", "python"])
def test_delineate(measure, ecg, method, engine):
    def prepare(ecg):
        return partial(liftbeat.delineate, ecg.counts, ecg.fs, method=method, engine=engine)

    assert (measure("delineate", f"{method} {engine}", ecg, prepare)["p_peak"] >= 0).sum() > 100


@pytest.mark.parametrize("peer", DELINEATORS)
def test_delineate_peer(measure, ecg, peer):
    assert len(measure("delineate", peer, ecg, DELINEATORS[peer])) > 100
