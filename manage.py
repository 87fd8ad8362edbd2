#!/usr/bin/env python
"""Django's usual entry point; the same as the `fatigue-db` command."""

import sys

from fatigue_db.cli import main

if __name__ == "__main__":
    sys.exit(main())
