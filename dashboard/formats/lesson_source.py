"""From the bytes of a lesson file to its TOML tables, however an editor has saved it."""

import re
import tomllib
from typing import Any

from dashboard.common.typed import shortened
from dashboard.formats.stored import decoded

_DOUBLE, _SINGLE = '"“”„«»', "'‘’‚"  # TextEdit and Word curl the quotes as one types
_PROPER_STRING = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\[^\n]|[^\\"\n])*"|'[^'\n]*\'''', re.DOTALL
)
_BETWEEN_STRINGS = str.maketrans({"\N{NO-BREAK SPACE}": " ", "\N{NARROW NO-BREAK SPACE}": " ", "−": "-", "–": "-"})
# In double quotes these are what they seem. \n before a small letter is \nu or \neq, and \t, \b, \f and \r are TeX.
_MEANT_ESCAPE = re.compile(r'\\(?:[\\"]|n(?![a-z])|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[ \t]*\n)')
_HEADER = re.compile(r"^[ \t]*\[\[\s*lesson\s*(\.\s*step\s*)?\]\]", re.MULTILINE)


class LessonError(ValueError):
    """A mistake in a lesson file. The message says where it is, and what would be right."""


def _mistake(before: str, problem: str) -> LessonError:
    """Return the error of a mistake that follows so much of a file."""
    lesson = step = 0
    for header in _HEADER.finditer(before):
        lesson, step = (lesson, step + 1) if header[1] else (lesson + 1, 0)
    places = [f"{name} {count}" for name, count in (("lesson", lesson), ("step", step)) if count]
    line = before.count("\n") + 1
    return LessonError(f"{', '.join([*places, f'line {line}'])}: {problem}")


def _text_of(content: bytes) -> str:
    if content.startswith((b"{\\rtf", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise LessonError(
            "it is a word processor's file. Save it as plain text; in TextEdit, Format → Make Plain Text."
        )
    try:
        text, dialect = decoded(content)
    except ValueError as error:
        raise LessonError(f"{error} Save it as UTF-8.") from None
    if dialect.encoding == "latin-1":  # not UTF-8: Notepad's "ANSI", or an old Mac's, whose lines end in CR
        is_from_a_mac = "\r" in text and "\n" not in text
        text = text.encode("latin-1").decode("mac-roman" if is_from_a_mac else "cp1252", errors="replace")
    return re.sub("\r\n|[\r\u2028\u2029]", "\n", text)


def _curled_string(text: str, start: int, is_in_brackets: bool) -> re.Match[str] | None:
    """Return the string that begins at a quote, if any of its kind ends it. One within a sentence does not."""
    quote = f"[{_DOUBLE if text[start] in _DOUBLE else _SINGLE}]"
    end = r"(?=[ \t]*(?:[,\]}#=]|$))" if is_in_brackets else r"(?=[ \t]*(?:#.*)?$)"
    long = re.compile(rf"{quote}{{3}}((?s:.*?)){quote}{{3}}{end}", re.MULTILINE)
    short = re.compile(rf"{quote}(.*?){quote}{end}", re.MULTILINE)
    return long.match(text, start) or short.match(text, start)


def _string_at(text: str, start: int, is_in_brackets: bool) -> tuple[str, int]:
    """Return the string that begins at a quote, as TOML writes it, and where it ends."""
    proper = _PROPER_STRING.match(text, start)
    if proper and not re.match(r"[ \t]*[^\s,\]}#=.]", text[proper.end() :]):
        return proper[0], proper.end()
    curled = _curled_string(text, start, is_in_brackets)
    if curled is None:
        raise _mistake(text[:start], "a text has no closing quote. For one of several lines, put ''' at both ends.")
    if curled[0][0] == curled[0][-1] and curled[0][0] in "\"'":
        advice = "Put ''' at both of its ends, and it may hold any quotes."
        raise _mistake(text[:start], f"a quote or an apostrophe ends a text too early. {advice}")
    quotes = '"""' if text[start] in _DOUBLE else "'''"
    return f"{quotes}{curled[1]}{quotes}", curled.end()


def _refuse_tex_in_double_quotes(string: str, before: str) -> None:
    masked = _MEANT_ESCAPE.sub(lambda found: " " * len(found[0]), string)
    if string.startswith('"') and (slip := re.search(r"\\[a-zA-Z]*", masked)):
        raise _mistake(
            before + string[: slip.start()],
            f"in double quotes, the backslash of {shortened(slip[0])} is not kept. Put a text with TeX in single "
            "quotes, as in '$\\beta$', or between ''' if it has an apostrophe or several lines.",
        )


def _straightened(text: str) -> str:
    """Return a file with the quotes, spaces and minus signs of TOML. What its texts hold stays as it is."""
    done = ""
    start = depth = 0
    for mark in re.finditer(f"[#{_DOUBLE}{_SINGLE}]", text):
        if mark.start() < start:
            continue
        plain = text[start : mark.start()].translate(_BETWEEN_STRINGS)
        depth += sum(map(plain.count, "[{")) - sum(map(plain.count, "]}"))
        done += plain
        if mark[0] == "#":
            start = f"{text}\n".index("\n", mark.start())
        else:
            string, start = _string_at(text, mark.start(), depth > 0)
            _refuse_tex_in_double_quotes(string, done)
            done += string
    return done + text[start:].translate(_BETWEEN_STRINGS)


def _advice(line: str, reason: str) -> str:
    if re.match(r"\s*\[\s*lesson", line):
        return "Begin each lesson with [[lesson]], and each of its steps with [[lesson.step]]."
    if "overwrite" in reason or "Duplicate" in reason or "twice" in reason:
        return "A key stands twice. Is a line [[lesson.step]] missing?"
    if re.search(r"\d,\d+\s*(,|\}|$)", line):
        return "Write a number with a decimal point."
    if line.count("{") > line.count("}"):
        return "What is between { and } must stand on one line."
    return (
        'Write key = value, with keys in Latin letters and words in quotes, as in set = { tab = "explore", q = 0.5 }.'
    )


def tables_in(content: bytes) -> dict[str, Any]:
    """Return what a lesson file holds, or raise a LessonError."""
    text = _straightened(_text_of(content))
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise LessonError("its brackets are nested too deeply.") from None
    except ValueError as error:
        lines = text.rstrip().split("\n")
        place = re.search(r"at line (\d+)", str(error))
        *earlier, line = lines[: int(place[1])] if place else lines
        problem = f"“{shortened(line.strip())}” cannot be read. {_advice(line, str(error))}"
        raise _mistake("\n".join([*earlier, line]), problem) from None
