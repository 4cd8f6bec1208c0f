"""The core's status codes as exceptions."""

from liftbeat.core._native import ffi, lib
from liftbeat.errors import LiftbeatError


def check(status: int) -> None:
    if status != lib.LB_OK:
        raise LiftbeatError(f"the core returned {ffi.string(ffi.cast('lb_status', status))}")
