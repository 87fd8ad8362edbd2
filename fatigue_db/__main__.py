import sys

from fatigue_db.cli import main

sys.exit(main())
