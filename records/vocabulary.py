"""The trade's words for headings and choices, from `fixtures/vocabulary/`. Its `common.toml` explains the format."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from django.conf import settings

from records.value_types import Choice
from tabular.words import unaccented


@cache
def _file(name: str) -> dict[str, Any]:
    path = settings.RESOURCES / "fixtures" / "vocabulary" / f"{name}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def _entries(kind: str, section: str) -> Iterator[tuple[str, Any]]:
    for name in ("common", kind):
        yield from _file(name).get(section, {}).items()


def _split(words: str) -> list[str]:
    return [word.strip() for word in words.split(";")]


def _bare(text: str) -> list[str]:
    return re.findall(r"[^\W\d_º]+|\d+|#", unaccented(text).casefold())


@cache
def word_list(kind: str, name: str) -> frozenset[str]:
    """Return one of the lists under `[words]`, each entry in lower case with no accents, spaces or punctuation."""
    lists = (words for entry_name, words in _entries(kind, "words") if entry_name == name)
    return frozenset("".join(_bare(word)) for words in lists for word in _split(words))


@lru_cache(20_000)
def tokens(text: str) -> tuple[str, ...]:
    """Return the words that matter in a heading or a wording. All the ways to write "number" become one."""
    small = word_list("common", "small")
    number = word_list("common", "number")
    words = _bare(text)
    return tuple("no" if word in number or word == "#" else word for word in words if word not in small) or tuple(words)


def heading_words(kind: str) -> Iterator[tuple[str, str, str]]:
    """Yield each heading's column, the list that it is in (`always`, `suggest` or a language) and its words."""
    for column, lists in _entries(kind, "headings"):
        for tier, words in lists.items():
            yield from ((column, tier, word) for word in _split(words))


@cache
def _wordings(kind: str, section: str, choices: Any) -> dict[tuple[str, ...], int]:
    lists = (members for name, members in _entries(kind, section) if name == choices.__name__)
    return {
        tokens(word): choices[member].value
        for members in lists
        for member, words in members.items()
        for word in _split(words)
    }


def choice_for(kind: str, value_type: Choice, text: str) -> int | None:
    """Return the choice that this text is known to mean."""
    return value_type.find(text) or _wordings(kind, "choices", value_type.choices).get(tokens(text))


def suggested_choice(kind: str, value_type: Choice, text: str) -> int | None:
    """Return the choice whose wording, or a wording that often means it, stands in this text as whole words.

    Return None if the text names several choices, or says "not".
    """
    words = tokens(text)
    choices = value_type.choices
    if word_list(kind, "negation").intersection(_bare(text)):
        return None
    known = {tokens(str(choice.label)): choice.value for choice in choices} | _wordings(kind, "choices", choices)
    vague = {choice.value for choice in choices if choice.name in ("OTHER", "UNKNOWN")}
    phrases = {phrase: code for phrase, code in known.items() if code not in vague}
    phrases |= _wordings(kind, "suggested", choices)
    present = [phrase for phrase in phrases if contains(words, phrase)]
    codes = {phrases[one] for one in present if not any(other != one and contains(other, one) for other in present)}
    return codes.pop() if len(codes) == 1 else None


def contains(words: tuple[str, ...], phrase: tuple[str, ...]) -> bool:
    """Return whether the phrase stands among the words, whole and in order."""
    return bool(phrase) and any(words[at : at + len(phrase)] == phrase for at in range(len(words)))
