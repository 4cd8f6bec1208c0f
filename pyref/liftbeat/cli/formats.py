"""What the name after -o asks for. No command writes one format under another's suffix."""

from collections.abc import Sequence
from pathlib import Path

from liftbeat.errors import LiftbeatError

# Any other suffix, such as .txt, gets the command's usual format.
_FORMAT_BY_SUFFIX = {
    **dict.fromkeys([".html", ".htm"], "html"),
    **dict.fromkeys([".qrs", ".wave", ".ann", ".atr"], "wfdb"),
    **dict.fromkeys([".png", ".svg", ".jpg", ".jpeg", ".pdf"], "picture"),
    **{
        f".{name}": name
        for name in ("csv", "json", "tsv", "xml", "xlsx", "npy", "mat", "edf", "bdf", "bin", "gz")
    },
}
_WRITTEN_ELSEWHERE = {
    "html": "; `liftbeat report` writes a page",
    "picture": "; `liftbeat delineate --plot` draws a picture",
}
_SUFFIX_BY_FORMAT = {"text": ".txt", "wfdb": ".qrs"}


def output_format(
    output: Path | None, formats: Sequence[str] = ("text", "json"), *, as_json: bool = False
) -> str:
    """One of a command's `formats`, the first of which is its usual one."""
    suffix = output.suffix.lower() if output else ""
    form = _FORMAT_BY_SUFFIX.get(suffix)
    if form is None:
        return "json" if as_json else formats[0]
    if form not in formats:
        suffixes = " or ".join(_SUFFIX_BY_FORMAT.get(name, f".{name}") for name in formats)
        raise LiftbeatError(
            f"this command writes no {suffix} file; end -o with {suffixes}"
            + _WRITTEN_ELSEWHERE.get(form, "")
        )
    if as_json and form != "json":
        raise LiftbeatError(f"--json contradicts -o {output}; end the name with .json")
    return form
