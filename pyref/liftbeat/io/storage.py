"""Bytes at any offset of a file. Mapping it instead would count all of it as memory in use."""

import os
import threading
import weakref
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import IO

from liftbeat.errors import LiftbeatError

_IN_MEMORY_BYTES = 1 << 25


class Storage:
    """Owns the file, and closes it when no recording needs it any more."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._lock = threading.Lock()
        self.size = file.seek(0, os.SEEK_END)
        weakref.finalize(self, file.close)

    def read(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(offset)
            data = self._file.read(size)
        if len(data) < size:
            raise LiftbeatError("the file ends early: it is truncated, or changed while being read")
        return data

    def append(self, data: bytes) -> None:
        self._file.seek(self.size)
        self.size += self._file.write(data)


def scratch_storage(chunks: Iterable[bytes] = ()) -> Storage:
    """In memory while it is small, then in a temporary file."""
    storage = Storage(SpooledTemporaryFile(_IN_MEMORY_BYTES))  # noqa: SIM115
    for chunk in chunks:
        storage.append(chunk)
    return storage
