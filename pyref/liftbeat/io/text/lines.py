"""From bytes to lines, in any common encoding and with any line end."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain

from liftbeat.errors import LiftbeatError
from liftbeat.io.limits import MAX_LINE_CHARACTERS

# UTF-32's marks go first: one of them begins with UTF-16's.
_MARKS = [
    *((mark, "utf-32") for mark in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)),
    *((mark, "utf-16") for mark in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)),
]
_PROBE_BYTES = 4096
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
# Its log has a comma between milliseconds and microseconds, which separates no columns.
_ZEPHYR_STAMP = re.compile(r"(:\d\d\.\d{3}),(\d{3}\] <)")
_MAX_CONTROL_SHARE = 0.03
_MIN_ASCII_SHARE = 0.7
_TIDIED = {
    **dict.fromkeys("\0\x1a\ufeff\u200b\u200e\u200f", ""),
    **dict.fromkeys("\u2212\u2013", "-"),
    **dict.fromkeys("\u201c\u201d", '"'),
    **dict.fromkeys("\u2018\u2019", "'"),
}
_WINDOWS_FALLBACK = "liftbeat.cp1252"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """What is not UTF-8 is a code page. Numbers read the same in all of them."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WINDOWS_FALLBACK, _as_windows)


class Lines:
    """Iterates over batches of lines, without their ends."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        first = next(chunks, b"")
        self._chunks = chain([first], chunks, [b""])
        encoding, errors = _codec(first)
        probe = first.decode(encoding, "replace")
        # Loggers pad the end of a file with zero bytes.
        probe = probe.rstrip("\0") or probe
        if len(_CONTROL.findall(probe)) > _MAX_CONTROL_SHARE * len(probe):
            raise LiftbeatError("this is not text; for raw samples pass --dtype and --fs")
        decoder = codecs.getincrementaldecoder(encoding)(errors)
        self._decoder = io.IncrementalNewlineDecoder(decoder, translate=True)
        self.ends_whole = True

    def __iter__(self) -> Iterator[list[str]]:
        rest, count = "", 0
        for chunk in self._chunks:
            text = unicodedata.normalize("NFKC", self._decoder.decode(chunk, final=not chunk))
            text = _COLOUR_CODE.sub("", text) if "\x1b" in text else text
            for odd, plain in _TIDIED.items():
                text = text.replace(odd, plain)
            text = rest + text
            lines = (_ZEPHYR_STAMP.sub(r"\1\2", text) if "] <" in text else text).split("\n")
            if max(map(len, lines)) > MAX_LINE_CHARACTERS:
                number = count + 1 + lines.index(max(lines, key=len))
                raise LiftbeatError(
                    f"line {number} is over the limit of {MAX_LINE_CHARACTERS:,} characters; "
                    "save one sample a line"
                )
            rest = lines.pop()
            count += len(lines)
            yield lines
        if rest.strip():
            self.ends_whole = False
            yield [rest]


def decoded(data: bytes) -> str:
    """A whole small file, such as one of settings, with "\\n" for each line end."""
    text = data.decode(*_codec(data)).removeprefix("\ufeff")
    return re.sub(r"\r\n?", "\n", text)


def _codec(head: bytes) -> tuple[str, str]:
    """The encoding, and the name of its error handler."""
    encoding = _encoding(head[:_PROBE_BYTES])
    return encoding, _WINDOWS_FALLBACK if encoding == "utf-8" else "replace"


def _encoding(probe: bytes) -> str:
    for mark, encoding in _MARKS:
        # Raw samples may begin with the same bytes as a mark.
        if probe.startswith(mark) and _is_mostly_ascii(probe, encoding):
            return encoding
    if b"\0" in probe:
        for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            if _is_mostly_ascii(probe, encoding):
                return encoding
    return "utf-8"


def _is_mostly_ascii(probe: bytes, encoding: str) -> bool:
    text = probe.decode(encoding, "replace")
    return len(re.findall(r"[ -~\t\r\n]", text)) >= _MIN_ASCII_SHARE * (len(text) - 1)
