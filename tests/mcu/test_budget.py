"""The project's own budget file holds."""

import tomllib

import pytest

import needs
from liftbeat.cli import main
from liftbeat.methods import METHODS
from mcu.rigs import default_toolchain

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
