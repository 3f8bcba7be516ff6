"""What `python -m dashboard.cli` runs."""

import sys

from dashboard.cli import main

if __name__ == "__main__":
    sys.exit(main())
