from functools import partial

import pytest

import liftbeat
from bench.peers import DETECTORS
from liftbeat.methods import METHODS


def ours(method, engine):
    return lambda ecg: partial(liftbeat.detect, ecg.counts, ecg.fs, method=method, engine=engine)


def assert_plausible(beats, ecg):
    assert 40 < len(beats) / (len(ecg.counts) / ecg.fs / 60) < 120


@pytest.fixture(params=[650_000, 6_500_000], scope="module")
def ecg(request, record_100):
    return record_100.resized(request.param)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("engine", ["c", "python"])
def test_detect(measure, ecg, method, engine):
    assert_plausible(measure("detect", f"{method} {engine}", ecg, ours(method, engine)), ecg)


@pytest.mark.parametrize("peer", DETECTORS)
def test_detect_peer(measure, ecg, peer):
    assert_plausible(measure("detect", peer, ecg, DETECTORS[peer]), ecg)
