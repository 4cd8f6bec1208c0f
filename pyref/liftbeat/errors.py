"""The one exception that stands for bad input or usage."""


class LiftbeatError(ValueError):
    """Its message is one line: what was found, where, and what to do about it."""
