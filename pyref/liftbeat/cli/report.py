"""`liftbeat report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from liftbeat.cli import options
from liftbeat.errors import LiftbeatError
from liftbeat.methods import DEFAULT_METHOD
from liftbeat.terminal import progress, say

_PAGE_SUFFIXES = (".html", ".htm")
# With these the tables still go to standard output.
_EXTRA_SUFFIXES = (*_PAGE_SUFFIXES, ".csv")


def command(
    path: Annotated[Path, Argument(metavar="FILE", help="A recording, or - for standard input.")],
    output: Annotated[
        Path | None,
        Option(
            "-o",
            "--output",
            metavar="FILE",
            help="An .html page, a .csv of each beat's measurements, .json or .txt.",
        ),
    ] = None,
    as_json: options.Json = False,
    ranges: Annotated[
        str, Option(metavar="NAME", help="adult, mohamed, mukhopadhyay, or a TOML range file.")
    ] = "adult",
    regular: Annotated[
        bool, Option("--regular", help="Measure only beats with RR within 20 ms of the mean.")
    ] = False,
    start: Annotated[float, Option(metavar="S", help="Where the page's first strip starts.")] = 0,
    seconds: Annotated[float, Option(metavar="S", help="The length of the page's strips.")] = 10,
    method: options.Method = DEFAULT_METHOD,
    lead: options.Lead = None,
    fs: options.Fs = None,
    unit: options.Unit = None,
    dtype: options.Dtype = None,
    decimal: options.Decimal = None,
    engine: options.Engine = "c",
    settings: options.Set = None,
) -> None:
    """Measure a recording, screen it, and draw it as a web page."""
    from liftbeat.io.output import check_output, text_output
    from liftbeat.io.reading import read
    from liftbeat.report import contents
    from liftbeat.report.limits import read_ranges
    from liftbeat.table import json_text

    suffix = output.suffix.lower() if output else ""
    is_page = suffix in _PAGE_SUFFIXES
    if suffix not in ("", ".json", ".txt", *_EXTRA_SUFFIXES):
        raise LiftbeatError(f"cannot write {suffix}; end -o with .html, .csv, .json or .txt")
    limits = read_ranges(ranges)
    recording = read(path, lead, fs=fs, unit=unit, dtype=dtype, decimal=decimal)
    inputs = [*recording.files, Path(ranges)]
    if output is not None:
        check_output(output, inputs)
    if is_page:
        from liftbeat.report import page, plot

        plot.span(recording.channel, start, seconds)
    with progress(recording.name, recording.length) as advance:
        report = contents.make_report(
            recording.name,
            recording.channel,
            method=method,
            engine=engine,
            options=options.parse_settings(settings),
            ranges=limits,
            regular=regular,
            warnings=recording.warnings,
            advance=advance,
        )
    for warning in report.warnings:
        say(f"warning: {warning}")
    if suffix in _EXTRA_SUFFIXES:
        with text_output(output, inputs) as file:
            if is_page:
                file.write(page.page(report, start, seconds))
            else:
                contents.write_csv(report, file)
        say(f"wrote {output}")
        output = None
    as_json = as_json or suffix == ".json"
    with text_output(output, inputs) as file:
        print(json_text(contents.document(report)) if as_json else contents.text(report), file=file)
