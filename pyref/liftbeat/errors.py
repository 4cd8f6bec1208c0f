"""The one exception that stands for bad input or usage."""


class LiftbeatError(ValueError):
    """Its message is one line: what was found, where, and what to do about it."""


def describe(error: BaseException) -> str:
    """An error as one line for the user."""
    if isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    elif isinstance(error, MemoryError):
        text = "not enough memory; try a shorter recording"
    else:
        text = str(error) or type(error).__name__
    return " ".join(text.splitlines())
