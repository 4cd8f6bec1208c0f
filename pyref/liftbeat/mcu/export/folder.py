"""Writing a set of files into a folder: all of them, or none."""

import os
import tempfile
from contextlib import ExitStack
from pathlib import Path

from liftbeat.errors import LiftbeatError
from liftbeat.mcu.export import Files


def _check(targets: list[Path], *, force: bool) -> None:
    for target in targets:
        for parent in target.parents:
            if os.path.lexists(parent) and not parent.is_dir():
                raise LiftbeatError(f"{parent} is not a folder; export to another place")
        if target.is_dir() and not target.is_symlink():
            raise LiftbeatError(f"{target} is a folder, and a file goes there; move it away")
    taken = [target for target in targets if os.path.lexists(target)]
    if taken and not force:
        others = f", as do {len(taken) - 1} more of the files" if len(taken) > 2 else ""
        others = f", as does {taken[1]}" if len(taken) == 2 else others
        raise LiftbeatError(f"{taken[0]} exists{others}; pass --force to overwrite")


def _make_folders(folder: Path, undo: ExitStack) -> None:
    for path in reversed([folder, *folder.parents]):
        if not path.is_dir():
            path.mkdir()
            undo.callback(path.rmdir)


def write_folder(folder: Path, files: Files, *, force: bool = False) -> None:
    """After a failure or an interruption the folder is as it was. Other files are never touched."""
    targets = [folder / name for name in files]
    _check(targets, force=force)
    with ExitStack() as undo_folders:
        for target in targets:
            _make_folders(target.parent, undo_folders)
        try:
            with (
                tempfile.TemporaryDirectory(prefix=".liftbeat-", dir=folder) as scratch,
                ExitStack() as undo,
            ):
                staged = [Path(scratch, str(number)) for number in range(len(files))]
                for path, text in zip(staged, files.values(), strict=True):
                    path.write_text(text, encoding="utf-8", newline="\n")
                for path, target in zip(staged, targets, strict=True):
                    if os.path.lexists(target):
                        undo.callback(target.replace(path.with_suffix(".old")).replace, target)
                    else:
                        undo.callback(target.unlink, missing_ok=True)
                    path.replace(target)
                undo.pop_all()
        except OSError as error:
            raise LiftbeatError(
                f"cannot write to {folder}: {error.strerror}; nothing was changed"
            ) from None
        undo_folders.pop_all()
