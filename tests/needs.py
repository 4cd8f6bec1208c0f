"""Databases and tools that a test may need. A missing one skips the test, or fails it in CI."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


def missing(message):
    if os.environ.get("CI") == "true":
        pytest.fail(message, pytrace=False)
    pytest.skip(message)


def database(name):
    """The folder of a PhysioNet database."""
    root = os.environ.get("LIFTBEAT_DATA")
    if not root or not (Path(root) / name).is_dir():
        missing(f"needs {name}: set LIFTBEAT_DATA to a folder and run `liftbeat fetch {name}`")
    return Path(root) / name


def tool(program, package):
    """The path of a program that a Debian package provides."""
    path = shutil.which(program)
    if path is None:
        missing(f"needs {program}: apt-get install {package}")
    return path
