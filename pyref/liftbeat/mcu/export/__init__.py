"""The core as files for a firmware build. Importing this loads no NumPy."""

from pathlib import Path

TEMPLATES = Path(__file__).resolve().parent / "templates"
# Each format's folders for liftbeat.h and for liftbeat.c. Its manifests are in TEMPLATES.
FORMATS = {
    "single": ("", ""),
    "cmake": ("include/", "src/"),
    "arduino": ("src/", "src/"),
    "zephyr": ("include/", "src/"),
    "esp-idf": ("include/", "src/"),
}
DEFAULT_FORMAT = "single"

# Text by relative path.
Files = dict[str, str]
