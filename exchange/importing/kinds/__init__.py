"""How each kind of file is read. A kind that needs more than `Rules` has a module here, with its file's name."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec

from exchange.files import FILES, FileKind
from exchange.importing.kinds.base import Need, Rules

__all__ = ["Need", "Rules", "rules_for"]


def rules_for(kind: FileKind) -> Rules:
    """Return an instance of the class `RULES` in the kind's module, or else plain `Rules`."""
    return _rules(kind.name)


@cache
def _rules(name: str) -> Rules:
    module = f"{__name__}.{name}"
    return (import_module(module).RULES if find_spec(module) else Rules)(FILES[name])
