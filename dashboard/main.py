"""What `panel serve dashboard` runs for each visitor."""

import sys
from pathlib import Path

# Panel puts this folder on the path, not the one that holds both packages.
sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from dashboard.page.app import build_page

build_page().servable(title="Bethe Explorer")
