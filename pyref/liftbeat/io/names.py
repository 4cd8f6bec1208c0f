"""What the names of signals and units say."""

import re
import unicodedata

_MV_PER_UNIT = {
    spelling: millivolts
    for millivolts, symbols, prefixes in [
        (1e3, ["v"], [""]),
        (1.0, ["mv"], ["milli"]),
        # A micro sign that lost its encoding leaves one of the last three.
        (1e-3, ["uv", "mcv", "microv", "auv", "?v", "\ufffdv"], ["micro", "mikro"]),
        (1e-6, ["nv"], ["nano"]),
    ]
    for spelling in symbols + [p + word for p in prefixes for word in ("volt", "volts")]
}
COUNT_UNITS = {"counts", "count", "adu", "adc", "lsb", "raw", "au", "a.u.", "nu", "bits"}

_ECG = re.compile(r"e[ck]g|electrocardio|elektrokardio")
_LEAD = re.compile(
    r"(?:^|[^a-z0-9])(?:(?:lead|ml|d)?(?:i{1,3})|av[rlf]|(?:mod)?v[1-9]?r?|v[xyz]|mcl\d?|ml\d"
    r"|c[cms]\d|lead ?[0-9]*|(?:ll|la|ra) ?(?:ll|la|ra|rl))(?:$|[^a-z0-9])"
)
_OTHER = re.compile(
    r"(?:^|[^a-z])(?:e[emo]g|eda|gsr|ppg|pleth|resp\w*|[sa]p?o2|sao2|a?bp|art|cvp|pap|icp|co2"
    r"|acc\w*|gyro?\w*|mag\w*|temp\w*|batt\w*|status|quality|marker|markers|trigger|events?"
    r"|annotations?|label|class|flags?|hr|bpm|heart ?rate|pulse|rr|ibi|peaks?|beats?|rssi|crc"
    r"|checksum|off|loff|lo|valid|gain|rate|sampling|fs|id|subject|patient|age)(?:$|[^a-z])"
)


def folded(name: str) -> str:
    """Lower case, without accents, with `u` for micro and spaces between words."""
    plain = unicodedata.normalize("NFKD", name).casefold().replace("\u03bc", "u")
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return re.sub(r"[\s_-]+", " ", plain).strip()


def mv_per_unit(unit: str) -> float | None:
    """None if this is no unit of voltage."""
    return _MV_PER_UNIT.get(folded(unit))


def is_other_unit(unit: str) -> bool:
    """Whether a signal in this unit cannot be an ECG."""
    return bool(unit.strip()) and mv_per_unit(unit) is None and folded(unit) not in COUNT_UNITS


def ecg_likeness(name: str) -> int:
    """1 for the name of an ECG lead, -1 for that of another signal, and 0 if it says neither."""
    words = folded(name)
    if _OTHER.search(words):
        return -1
    return 1 if _ECG.search(words) or _LEAD.search(words) or re.fullmatch(r"d[1-4]", words) else 0
