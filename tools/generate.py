"""Write the core's copies of the reference's constants: `python -m tools.generate`.

A reference module takes part by defining `C_PREFIX`. The names in its `C_CONSTANTS`, the place of
each name in its `C_INDICES`, and the ids of its `STAGES` counted from `FIRST_STAGE_ID`, become
macros in csrc/src/generated/MODULE.h.
"""

import pkgutil
import textwrap
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import liftbeat.reference

GENERATED = Path(__file__).resolve().parent.parent / "csrc" / "src" / "generated"


def initialiser(value: Any) -> str:
    if isinstance(value, tuple | list):
        return "{" + ", ".join(initialiser(item) for item in value) + "}"
    return str(int(value))


def macro(name: str, value: Any) -> str:
    text = initialiser(value)
    line = f"#define {name} ({text})" if text.startswith("-") else f"#define {name} {text}"
    return " \\\n".join(textwrap.wrap(line, 96, subsequent_indent="    ", break_on_hyphens=False))


def header(module: ModuleType, stem: str) -> str:
    values = {name: getattr(module, name) for name in getattr(module, "C_CONSTANTS", ())}
    values |= {name.upper(): at for at, name in enumerate(getattr(module, "C_INDICES", ()))}
    for index, stage in enumerate(getattr(module, "STAGES", ())):
        values[f"STAGE_{stage.upper()}"] = module.FIRST_STAGE_ID + index
    guard = f"LIFTBEAT_GENERATED_{stem.upper()}_H"
    lines = [
        f"/* Generated from liftbeat/reference/{stem}.py by `make generate`. */",
        "/* clang-format off */",
        f"#ifndef {guard}",
        f"#define {guard}",
        "",
        *(macro(f"{module.C_PREFIX}_{name}", value) for name, value in values.items()),
        "",
        "#endif",
    ]
    return "\n".join(lines) + "\n"


def headers() -> Iterator[tuple[Path, str]]:
    for found in pkgutil.iter_modules(liftbeat.reference.__path__):
        module = import_module(f"liftbeat.reference.{found.name}")
        if hasattr(module, "C_PREFIX"):
            yield GENERATED / f"{found.name}.h", header(module, found.name)


if __name__ == "__main__":
    GENERATED.mkdir(exist_ok=True)
    for path, text in headers():
        if not path.exists() or path.read_text() != text:
            path.write_text(text)
