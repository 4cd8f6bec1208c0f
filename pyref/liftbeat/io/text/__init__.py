"""One reader for every text table: bytes to lines, lines to cells, cells to columns."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from liftbeat.io import limits, names
from liftbeat.io.columns import Column, read_table
from liftbeat.io.recording import Contents
from liftbeat.io.text.body import Body
from liftbeat.io.text.cells import Field
from liftbeat.io.text.header import Header, read_header
from liftbeat.io.text.layout import Layout, find_layout
from liftbeat.io.text.lines import Lines
from liftbeat.io.text.shapes import one_sample_a_line
from liftbeat.io.text.start import first_row

_HEAD_LINES = 1 << 17


def read_text(chunks: Iterator[bytes], fs: float | None, decimal: str | None) -> Contents:
    """`decimal` is the decimal mark itself, if the user gave it."""
    lines = Lines(chunks)
    batches = iter(lines)
    head: list[str] = []
    size = 0
    for batch in batches:
        head += batch
        size += sum(map(len, batch))
        if len(head) >= _HEAD_LINES or size >= limits.MAX_HEADER_BYTES:
            break
    head, batches, warnings = one_sample_a_line(head, batches)
    layout = find_layout(head, decimal)
    start = first_row(head, layout)
    header = read_header(head[:start], layout)
    layout = _with_empty_leads(layout, header)
    body = Body(layout, first_line=start + 1)
    for batch in chain([head[start:]], batches):
        body.add(batch)
    if not lines.ends_whole:
        body.drop_cut_row()
    columns = [
        Column(
            header.names.get(field.place) or field.label,
            body.reader(number),
            count_bits=64 if body.is_whole[number] else None,
            unit=header.units.get(field.place) or field.unit,
            is_clock=field.is_clock,
            number=field.place + 1,
        )
        for number, field in enumerate(layout.fields)
    ]
    contents = read_table(columns, body.rows, fs, header.rates, header.common_unit)
    return replace(contents, warnings=warnings + body.warnings() + contents.warnings)


def _with_empty_leads(layout: Layout, header: Header) -> Layout:
    """An ECG column may be empty at first, or throughout. No other column stands in for it."""
    empty = [
        Field(place, decimal=layout.fields[-1].decimal)
        for place, name in header.names.items()
        if place not in layout.filled and names.says_ecg(name)
    ]
    return replace(layout, fields=tuple(sorted([*layout.fields, *empty], key=lambda f: f.place)))
