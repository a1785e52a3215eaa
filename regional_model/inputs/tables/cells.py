"""What all kinds of value have in common."""

import unicodedata
from collections.abc import Iterable, Sequence

NO_VALUE = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "\u2013", "\u2014"})
LONGEST_VALUE = 100  # characters of a number or a date


class Unreadable(ValueError):
    """A value that cannot be read, and why. `row` is its index among the values that were given."""

    def __init__(self, row: int, reason: str) -> None:
        super().__init__(reason)
        self.row = row


def name_key(name: str) -> str:
    """What two spellings of a name have in common."""
    return "_".join(unicodedata.normalize("NFKC", name).casefold().split())


def respell(texts: Sequence[str], known: Iterable[str]) -> list[str]:
    """Each text as the one known name that differs from it only in case or spaces; the others as they are."""
    by_key: dict[str, set[str]] = {}
    for name in known:
        by_key.setdefault(name_key(name), set()).add(name)
    found = {text: min(names) for text in set(texts) if len(names := by_key.get(name_key(text), set())) == 1}
    return [found.get(text, text) for text in texts]


def shorten(text: str, length: int = LONGEST_VALUE) -> str:
    return text if len(text) <= length else f"{text[:length]}..."
