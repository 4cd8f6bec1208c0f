"""`liftbeat delineate`."""

from liftbeat.cli.detect import make_command

command = make_command("Find the P, QRS and T points, and write a row for each beat.", waves=True)
