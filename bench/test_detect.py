from functools import partial

import neurokit2
import pytest
import sleepecg
from wfdb.processing import xqrs_detect

import liftbeat
from liftbeat.methods import DEFAULT_METHOD, METHODS


def neurokit_detect(ecg):
    cleaned = neurokit2.ecg_clean(ecg.float64, ecg.fs)
    return neurokit2.ecg_findpeaks(cleaned, ecg.fs)["ECG_R_Peaks"]


PEERS = {
    "SleepECG": lambda ecg: partial(sleepecg.detect_heartbeats, ecg.float64, ecg.fs, backend="c"),
    "NeuroKit2": lambda ecg: partial(neurokit_detect, ecg),
    "wfdb XQRS": lambda ecg: partial(xqrs_detect, ecg.float64, ecg.fs, verbose=False),
}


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
    assert_plausible(measure("detect", f"{method} {engine}", [ecg], ours(method, engine)), ecg)


@pytest.mark.parametrize("peer", PEERS)
def test_detect_peer(measure, ecg, peer):
    assert_plausible(measure("detect", peer, [ecg], PEERS[peer]), ecg)


@pytest.mark.parametrize("tool", [f"{DEFAULT_METHOD} c", "SleepECG"])
def test_detect_mitdb(measure, mitdb, tool):
    prepare = PEERS.get(tool, ours(DEFAULT_METHOD, "c"))
    assert_plausible(measure("detect mitdb", tool, mitdb, prepare), mitdb[-1])
