"""The two engines by name. Neither falls back to the other."""

from importlib import import_module
from types import ModuleType

from liftbeat.errors import LiftbeatError

_PACKAGES = {"c": "core", "python": "reference"}


def check_engine(engine: str) -> None:
    if engine not in _PACKAGES:
        raise LiftbeatError(f"unknown engine {engine!r}; choose c or python")


def engine_module(engine: str, name: str) -> ModuleType:
    """`liftbeat.core.NAME` or `liftbeat.reference.NAME`, which have the same calls."""
    check_engine(engine)
    return import_module(f"liftbeat.{_PACKAGES[engine]}.{name}")
