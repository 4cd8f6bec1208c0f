"""The peers. Each function takes an `Ecg`, and returns the call to time.

The delineators are given their beats and a cleaned signal for free.
"""

from functools import partial

import neurokit2
import pywt
import sleepecg
from prominence_delineator import ProminenceDelineator
from wfdb.processing import xqrs_detect

LEVELS = 5


def wavedec(ecg, wavelet):
    return partial(pywt.wavedec, ecg.float32, wavelet, "periodization", LEVELS)


def neurokit_detect(ecg):
    cleaned = neurokit2.ecg_clean(ecg.float64, ecg.fs)
    return neurokit2.ecg_findpeaks(cleaned, ecg.fs)["ECG_R_Peaks"]


def neurokit(ecg):
    cleaned = neurokit2.ecg_clean(ecg.float64, ecg.fs)
    beats = sleepecg.detect_heartbeats(ecg.float64, ecg.fs)
    return lambda: neurokit2.ecg_delineate(cleaned, beats, ecg.fs, method="dwt")[1]["ECG_P_Peaks"]


def prominence(ecg):
    delineator = ProminenceDelineator(ecg.fs)
    cleaned = delineator.clean_ecg(ecg.float64)
    beats = sleepecg.detect_heartbeats(ecg.float64, ecg.fs)
    return lambda: delineator.find_waves(cleaned, beats)["P"]


DETECTORS = {
    "SleepECG": lambda ecg: partial(sleepecg.detect_heartbeats, ecg.float64, ecg.fs, backend="c"),
    "NeuroKit2": lambda ecg: partial(neurokit_detect, ecg),
    "wfdb XQRS": lambda ecg: partial(xqrs_detect, ecg.float64, ecg.fs, verbose=False),
}
DELINEATORS = {"NeuroKit2 dwt": neurokit, "prominence-delineator": prominence}
