"""Other wordings that a file may use for a choice."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from django.db.models import IntegerChoices

ChoiceList = TypeVar("ChoiceList", bound=type[IntegerChoices])

_ALIASES: dict[type[IntegerChoices], dict[int, Sequence[str]]] = {}


def also_read(**wordings: Sequence[str]) -> Callable[[ChoiceList], ChoiceList]:
    """Decorate a list of choices with other wordings, by member: `@also_read(WYE=["star"])`."""

    def decorate(choices: ChoiceList) -> ChoiceList:
        _ALIASES[choices] = {choices[name]: words for name, words in wordings.items()}
        return choices

    return decorate


def aliases_of(choices: type[IntegerChoices]) -> Mapping[int, Sequence[str]]:
    return _ALIASES.get(choices, {})
