"""Random walks over the page with no browser, more than the tests take.

python -m benchmarks.walks [FIRST_SEED [COUNT]]
"""

import sys
import time
import traceback

from tests.dashboard.page import Page
from tests.dashboard.walks import walk_and_check


def main(first=100, count=100):
    Page("tab=theory")  # a visitor who stays, so that the workers do
    failed = 0
    for seed in range(first, first + count):
        start = time.monotonic()
        try:
            walk_and_check(seed)
        except Exception:
            failed += 1
            traceback.print_exc(limit=-2, file=sys.stdout)
        print(f"seed {seed}: {time.monotonic() - start:.0f} s, {failed} failed so far", flush=True)
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
