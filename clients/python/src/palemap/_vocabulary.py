"""The names and units of vocabulary.txt, which the palemap program has built in too."""
from functools import cache
from importlib import resources


@cache
def words(kind: str) -> dict[str, str]:
    """Each word of a kind with its meaning, in the file's order."""
    text = resources.files(__package__).joinpath("vocabulary.txt").read_text(encoding="utf-8")
    lines = [line.split() for line in text.splitlines() if line.startswith(f"{kind} ")]
    return {word: line[1] for line in lines for word in line[2:]}


def value(kind: str, word: str) -> float | None:
    meaning = words(kind).get(word)
    return None if meaning is None else float(meaning)


def plain(text: str) -> str:
    """In lower case, with typographic minus signs and spaces as plain ones."""
    return text.lower().translate({0x2212: "-", 0xA0: " ", 0x202F: " ", 0x2009: " "}).strip()


def marks_missing(text: str) -> bool:
    return plain(text) in ("", "nan") or plain(text) in words("missing")
