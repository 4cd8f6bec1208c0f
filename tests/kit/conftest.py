import pytest

from kit.kits import EVERYTHING, export, gcc


@pytest.fixture(scope="session")
def whole_core(tmp_path_factory):
    """A folder with everything exported, and its liftbeat.o."""
    folder = export(tmp_path_factory.mktemp("whole"), *EVERYTHING, "--harness")
    gcc("-c", folder / "liftbeat.c", "-o", folder / "liftbeat.o")
    return folder
