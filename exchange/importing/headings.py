"""Match headings to our columns. A heading that could mean two things is left for the user to match."""

import difflib
import re
from functools import cache

from exchange.files import FILES, FileKind
from exchange.importing.kinds import rules_for
from records.value_types import Number, ValueType
from records.vocabulary import contains, heading_words, tokens
from tabular.durations import SECONDS, unit_named
from tabular.numbers import with_unit_symbols
from tabular.words import fold, tidy

# A unit or date format at the end of a heading. Other words are kept, because they may change its meaning.
UNIT_SUFFIX = re.compile(
    r"[\s_,]*[(\[]?(?<![a-z])(?:in )?(?:k?v|volts?|[km]va|mvar|%|[dmy]{2,4}(?:[/.-][dmy]{2,4}){0,2})[)\]]?\s*$", re.I
)
# Such as "2.7", "(14)", "3)" or "B.2". A number before a unit, as in "132 kV", is part of the name.
NUMBERING = re.compile(
    r"^\(?(?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?(?:[.):_-]+\s*|\s+(?:- )?)(?!k?v\b|[km]va\b)(?=[^\W\d])", re.I
)
NOT_A_NAME = re.compile(r"k?v|volts?|voltios|[km]?va|mvar|pu|dd|mm|tt|jj|[yaj]{4}|yy|aa|hh")


def is_duration(value_type: ValueType) -> bool:
    return isinstance(value_type, Number) and value_type.unit in SECONDS


def name_in(heading: str) -> tuple[str, ...]:
    """Return a heading's words, without its numbering, unit or date format."""
    words = tokens(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", NUMBERING.sub("", with_unit_symbols(tidy(heading)))))
    kept = [word for word in words if not NOT_A_NAME.fullmatch(word)]
    # What is left of "in kV".
    return tuple(kept[:-1] if kept[-1:] == ["in"] and words[-1] != "in" else kept) or words


@cache
def _certain(kind: str) -> dict[str, str]:
    columns = FILES[kind].columns
    everyday = {fold(word): name for name, tier, word in heading_words(kind) if tier == "always" and name in columns}
    labels = {fold(text): name for name, item in columns.items() for text in (item.label, item.title)}
    return everyday | labels | {fold(name): name for name in columns}


@cache
def _phrases(kind: str, *, suggested: bool = False) -> dict[tuple[str, ...], str]:
    columns = rules_for(FILES[kind]).columns
    listed = ((name, word) for name, tier, word in heading_words(kind) if (tier == "suggest") == suggested)
    own = () if suggested else ((name, text) for name, item in columns.items() for text in (item.label, name))
    return {name_in(word): name for name, word in (*listed, *own) if name in columns}


@cache
def _known(kind: str) -> dict[str, str]:
    return {"".join(phrase): name for phrase, name in _phrases(kind).items()}


def certain_column(kind: FileKind, heading: str) -> str | None:
    """Return the column that this heading means, whatever its cells hold."""
    names = _certain(kind.name)
    usual = names.get(fold(heading)) or names.get(fold(UNIT_SUFFIX.sub("", heading)))
    return rules_for(kind).certain_column(heading, usual)


def column_for(kind: FileKind, heading: str) -> str | None:
    """Return the column that this heading names, in any language of the vocabulary."""
    known = _known(kind.name)
    words = name_in(heading)
    if name := certain_column(kind, heading) or known.get("".join(words)):
        return name
    name = known.get("".join(word for word in words if not unit_named(word)))
    return name if name and is_duration(rules_for(kind).columns[name].value_type) else None


def possible_column(kind: FileKind, heading: str) -> str | None:
    """Return the column that this heading often names, though it has other meanings."""
    return _phrases(kind.name, suggested=True).get(name_in(heading))


def mentioned_column(kind: FileKind, heading: str) -> str | None:
    """Return the column with the longest name that stands among this heading's words."""
    words = name_in(heading)
    phrases = _phrases(kind.name)
    mentioned = [
        phrase for phrase in phrases if phrase[0] in words and len("".join(phrase)) > 2 and contains(words, phrase)
    ]
    return phrases[max(mentioned, key=len)] if mentioned else None


def nearest_column(kind: FileKind, heading: str) -> str | None:
    """Return the column whose name is spelt most like this heading. It is only a hint, and is never applied."""
    known = _known(kind.name)
    key = "".join(name_in(heading))
    if key in known:
        return known[key]
    names = {spelling: name for spelling, name in (known | _certain(kind.name)).items() if spelling[:1] == key[:1]}
    return next((names[near] for near in difflib.get_close_matches(key, names, n=1, cutoff=0.8)), None)
