"""What `panel serve dashboard` runs once, as it starts: a mistake in the lessons' file stops it there."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))  # as in main.py

from dashboard.formats.lesson_source import LessonError
from dashboard.page.own_lessons import shelf_for

try:
    shelf_for(sys.argv[1:]).load()
except LessonError as error:
    sys.exit(f"bethe-explorer: {error}")
