import re
from pathlib import Path

import dashboard


def test_the_dashboard_uses_only_the_named_modules_of_the_library():
    sources = [path.read_text(encoding="utf-8") for path in Path(dashboard.__file__).parent.rglob("*.py")]
    used = {name for source in sources for name in re.findall(r"^\s*(?:from|import) (physics[\w.]*)", source, re.M)}
    assert used == {"physics", "physics.sweeps", "physics.toolkit"}
