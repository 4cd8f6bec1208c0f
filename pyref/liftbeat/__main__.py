"""`python -m liftbeat`."""

import sys

from liftbeat.cli import main

if __name__ == "__main__":
    sys.exit(main())
