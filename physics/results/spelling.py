"""Text for a stream that lacks Greek letters, as Windows has when output is redirected."""

import codecs
import unicodedata

SPELLED_OUT = "bethe-explorer.spelled-out"  # the name of the error handler, for `encode` and `reconfigure`
_SIGNS = {"≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "∞": "inf", "√": "sqrt", "±": "+-", "…": "...", "·": "*", "×": "x"}
_SIGNS |= {"→": "->", "⟨": "<", "⟩": ">", "′": "'", "’": "'", "“": '"', "”": '"', "λ": "lambda", "Λ": "Lambda"}


def _spelled(letter: str) -> str:
    name = unicodedata.name(letter, "")
    if letter in _SIGNS:
        return _SIGNS[letter]
    if name.startswith("GREEK"):
        word = name.rpartition(" ")[2]
        return word.capitalize() if letter.isupper() else word.lower()
    plain = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()  # as z for a raised one
    return plain or letter.encode("ascii", "backslashreplace").decode()


def _handle(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error(SPELLED_OUT, _handle)


def spelled_for(stream: object, text: str) -> str:
    """Return a text with those signs spelled out that a stream's encoding lacks.

    >>> from types import SimpleNamespace
    >>> spelled_for(SimpleNamespace(encoding="cp1252"), "Sᶻ ± Λ ≤ Δ")
    'Sz ± Lambda <= Delta'
    """
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELLED_OUT).decode(encoding)
