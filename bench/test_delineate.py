"""The peers are given their beats and a cleaned signal for free. liftbeat's time has detection."""

from functools import partial

import neurokit2
import pytest
import sleepecg
from prominence_delineator import ProminenceDelineator

import liftbeat
from liftbeat.methods import METHODS


def neurokit(ecg):
    cleaned = neurokit2.ecg_clean(ecg.float64, ecg.fs)
    beats = sleepecg.detect_heartbeats(ecg.float64, ecg.fs)
    return lambda: neurokit2.ecg_delineate(cleaned, beats, ecg.fs, method="dwt")[1]["ECG_P_Peaks"]


def prominence(ecg):
    delineator = ProminenceDelineator(ecg.fs)
    cleaned = delineator.clean_ecg(ecg.float64)
    beats = sleepecg.detect_heartbeats(ecg.float64, ecg.fs)
    return lambda: delineator.find_waves(cleaned, beats)["P"]


PEERS = {"NeuroKit2 dwt": neurokit, "prominence-delineator": prominence}


@pytest.fixture(params=[65_000, 650_000], scope="module")
def ecg(request, record_100):
    return record_100.resized(request.param)


@pytest.mark.parametrize("method", [name for name in METHODS if METHODS[name].waves_stream])
@pytest.mark.parametrize("engine", ["c", "python"])
def test_delineate(measure, ecg, method, engine):
    def prepare(ecg):
        return partial(liftbeat.delineate, ecg.counts, ecg.fs, method=method, engine=engine)

    assert (measure("delineate", f"{method} {engine}", [ecg], prepare)["p_peak"] >= 0).sum() > 100


@pytest.mark.parametrize("peer", PEERS)
def test_delineate_peer(measure, ecg, peer):
    assert len(measure("delineate", peer, [ecg], PEERS[peer])) > 100
