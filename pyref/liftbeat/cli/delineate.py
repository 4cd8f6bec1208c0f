"""`liftbeat delineate`."""

from liftbeat.cli.detect import make_command

command = make_command("Find the P, QRS and T points of each beat.", waves=True)
