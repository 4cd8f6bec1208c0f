"""The project's own budget file holds."""

import tomllib

import needs
import pytest
from mcu.rigs import EVERY_SUBJECT, default_toolchain, name_of

from liftbeat.cli import main
from liftbeat.mcu import cases
from liftbeat.mcu.image import Image
from liftbeat.mcu.profile import profile
from liftbeat.mcu.subjects import choose_one
from liftbeat.mcu.toolchain import Toolchain
from liftbeat.methods import DEFAULT_METHOD, METHODS

BUDGET = needs.ROOT / "budget.toml"
LIMITS = tomllib.loads(BUDGET.read_text())["limit"]
OPTIONS = {method.beats_stream: ["--method", name] for name, method in METHODS.items()}
OPTIONS |= {m.waves_stream: ["--method", name, "--delineate"] for name, m in METHODS.items()}


@pytest.mark.parametrize("limit", LIMITS, ids=lambda limit: f"{limit['subject']}-{limit['target']}")
def test_the_budget_holds_on_record_100(limit, capsys):
    default_toolchain(limit["target"])
    arguments = ["profile", str(needs.database("mitdb") / "100"), *OPTIONS[limit["subject"]]]
    arguments += ["--target", limit["target"], "--rate", str(limit["fs"]), "--budget", str(BUDGET)]
    assert main(arguments) == 0, capsys.readouterr()


