"""Runs the command line for `python -m fatigue_db`."""

import sys

from fatigue_db.cli import main

sys.exit(main())
