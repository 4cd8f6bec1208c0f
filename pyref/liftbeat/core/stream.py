"""Any of the core's streams, driven from Python."""

from dataclasses import asdict
from typing import Any

import numpy as np

from liftbeat.core._native import ffi, lib
from liftbeat.core.rows import C_BEAT, C_WAVES, COUNTER_MASK, from_core
from liftbeat.errors import LiftbeatError
from liftbeat.methods import MAX_RATE_HZ, MIN_RATE_HZ
from liftbeat.reference.fixed import Counts
from liftbeat.reference.rows import Rows

_ROWS_PER_CALL = 4096
# Far below half the counter's range, so that a wrapped position has one reading.
_SAMPLES_PER_CALL = 1 << 28


class Stream:
    """The state of `lb_NAME`. Positions are 64-bit here, though the core's counter wraps."""

    def __init__(self, name: str, fs: int, options: Any = None) -> None:
        if not MIN_RATE_HZ <= fs <= MAX_RATE_HZ:
            raise LiftbeatError(f"the core takes {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz, not {fs} Hz")
        self._name = name
        self._position = 0
        self.state = ffi.new(f"lb_{name} *")
        arguments: list[Any] = [self.state, fs]
        parameters = ffi.typeof(self._function("init")).args
        if len(parameters) > len(arguments):
            words = getattr(lib, f"LB_{name.upper()}_WORK_WORDS")(fs)
            self._work = ffi.new("int32_t[]", words)
            chosen = ffi.NULL if options is None else ffi.new(parameters[2], asdict(options))
            arguments += [chosen, self._work, words]
        status = self._function("init")(*arguments)
        if status != lib.LB_OK:
            reason = ffi.string(ffi.cast("lb_status", status))
            raise LiftbeatError(f"lb_{name}_init refused {fs} Hz with {options}: {reason}")
        row_type = ffi.typeof(self._function("finish")).args[1].item
        self._has_waves = row_type == ffi.typeof("lb_waves")
        self._buffer = np.empty(_ROWS_PER_CALL, C_WAVES if self._has_waves else C_BEAT)
        self._rows = ffi.from_buffer(ffi.getctype(row_type, "[]"), self._buffer)
        # csrc/host may hold a faster block call for this processor, with the same output.
        self._push_block = getattr(lib, f"lb_host_{name}_push_block", self._function("push_block"))

    def push(self, counts: Counts) -> Rows:
        """The rows that these samples complete."""
        samples = ffi.from_buffer("int16_t[]", np.ascontiguousarray(counts))
        consumed = ffi.new("size_t *")
        parts = []
        start = 0
        while start < len(counts):
            count = min(len(counts) - start, _SAMPLES_PER_CALL)
            written = self._push_block(
                self.state, samples + start, count, self._rows, _ROWS_PER_CALL, consumed
            )
            start += consumed[0]
            self._position += consumed[0]
            parts.append(self._take(written))
        return parts[0] if len(parts) == 1 else np.concatenate([self._take(0), *parts])

    def finish(self) -> Rows:
        """The rows still pending at the end of the input."""
        written = 0
        while self._function("finish")(self.state, self._rows + written):
            written += 1
        return self._take(written)

    def gap(self, missing: int) -> Rows:
        """End the current run, skip `missing` samples and start afresh. Returns pending rows."""
        rows = self.finish()
        self._function("gap")(self.state, missing & COUNTER_MASK)
        self._position += missing
        return rows

    def skip_to(self, position: int) -> Rows:
        """Mark the samples up to `position` as a gap, if there are any."""
        return self.gap(position - self._position) if position > self._position else self._take(0)

    def push_at(self, start: int, counts: Counts) -> Rows:
        """Push samples that begin at `start`, after a gap if that is not the next position."""
        if start == self._position:
            return self.push(counts)
        return np.concatenate([self.skip_to(start), self.push(counts)])

    def _function(self, verb: str) -> Any:
        return getattr(lib, f"lb_{self._name}_{verb}")

    def _take(self, count: int) -> Rows:
        return from_core(self._buffer[:count], self._position)


def run(name: str, counts: Counts, fs: int, options: Any = None) -> Rows:
    """The rows of one unbroken run: the core's `liftbeat.reference.NAME.run(...).rows`."""
    stream = Stream(name, fs, options)
    return np.concatenate([stream.push(counts), stream.finish()])
