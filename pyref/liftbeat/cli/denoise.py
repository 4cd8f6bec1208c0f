"""`liftbeat denoise`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from liftbeat.cli import options
from liftbeat.io.output import text_output
from liftbeat.terminal import progress, say

_LINES_AT_ONCE = 1 << 14


def command(
    file: Annotated[Path, Argument(metavar="FILE", help="A recording, or - for standard input.")],
    mains: Annotated[
        int | None, Option("--mains", metavar="HZ", help="50, 60, or 0 for off. Default: both.")
    ] = None,
    lowpass: Annotated[
        float | None,
        Option("--lowpass", metavar="HZ", help="Drop the octaves above this; 0 keeps them."),
    ] = None,
    baseline: Annotated[
        float | None,
        Option("--baseline", metavar="HZ", help="Drop at least what lies below this; 0 keeps it."),
    ] = None,
    lead: options.Lead = None,
    fs: options.Fs = None,
    unit: options.Unit = None,
    dtype: options.Dtype = None,
    decimal: options.Decimal = None,
    engine: options.Engine = "c",
    output: options.Output = None,
) -> None:
    """Remove mains, high-frequency noise and baseline wander from one lead, and write CSV."""
    import numpy as np

    from liftbeat.counts import to_counts
    from liftbeat.denoising import DEFAULT_BASELINE_HZ, choose_options, denoised_values
    from liftbeat.engines import check_engine
    from liftbeat.io.reading import read
    from liftbeat.reference.denoise import DEFAULT_LOWPASS_HZ

    check_engine(engine)
    chosen = choose_options(
        mains,
        DEFAULT_LOWPASS_HZ if lowpass is None else lowpass,
        DEFAULT_BASELINE_HZ if baseline is None else baseline,
    )
    recording = read(file, lead, fs=fs, unit=unit, dtype=dtype, decimal=decimal)
    converted = to_counts(recording.channel)
    with (
        text_output(output, recording.files) as out,
        progress(recording.name, recording.length, show=not out.isatty()) as advance,
    ):
        out.write("time_s,ECG (mV)\n" if recording.unit else "time_s,ECG\n")
        for start, values in denoised_values(converted, chosen, engine, advance):
            present = np.flatnonzero(np.isfinite(values))
            for first in range(0, len(present), _LINES_AT_ONCE):
                places = present[first : first + _LINES_AT_ONCE]
                cells = np.column_stack([(start + places) / recording.fs, values[places]])
                out.write("%.6f,%.7g\n" * len(places) % tuple(cells.ravel().tolist()))
    say(f"{recording.name}: lead {recording.lead}, {recording.fs:g} Hz")
    for warning in (*recording.warnings, *converted.warnings):
        say(f"warning: {warning}")
    if converted.gaps:
        say(f"warning: {len(converted.gaps)} gaps; their samples have no line")
