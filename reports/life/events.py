"""Read a life table's `event` column. A letter such as F means what the column's other values show it to mean."""

import re
from contextlib import suppress

from tabular.errors import CellError, FileError
from tabular.numbers import read_number
from tabular.numeric_table import Figures, refuse
from tabular.words import fold, read_flag, unaccented

_FAILED = "failed failure fail falla fallo fallado falha falhou defaillance defaillant panne ausfall ausgefallen"
_SURVIVED = (
    "s c censored suspended suspension rightcensored survived survivor inservice running censurado suspendido "
    "enservicio suspenso emservico censure suspendu enservice zensiert inbetrieb"
)
WORDS = dict.fromkeys(_FAILED.split(), True) | dict.fromkeys(_SURVIVED.split(), False)
# The letters that stand beside F for "true", and the words that stand beside S (sí, sim) for "no".
_TRUE = {"t", "true", "v"}
_NO = {"n", "no", "nao"}


def read_events(figures: Figures) -> list[bool]:
    """Return whether each row ends in a failure, or raise FileError."""
    keys = {text: fold(unaccented(text)) for text in set(figures["event"])}
    present = set(keys.values())
    flags = {text: flag for text, key in keys.items() if key not in ("f", *WORDS) and (flag := _flag(text)) is not None}
    heading = figures.places["event"][1]
    if flags and re.search("cens|zens|susp|surviv", unaccented(heading)):
        raise FileError(
            f"Under “{heading}”, “{min(flags)}” could mean a failure or a survivor. "
            "Write F for a failure and S for a survivor, or name the column event if 1 is a failure."
        )
    words = dict(WORDS)
    says_true = bool(present & _TRUE)
    if says_true and not present & set(WORDS):
        words["f"] = False
    elif not any(flags.values()):
        words["f"] = True
    if present & _NO and "s" in present:
        del words["s"]
        if not present & {"f", *words}:
            words["s"] = True
    meanings = {text: flags.get(text, words.get(key)) for text, key in keys.items()}
    refuse(
        [
            figures.fault(at, "event", _advice(keys[text]))
            for at, text in enumerate(figures["event"])
            if meanings[text] is None
        ]
    )
    return [bool(meanings[text]) for text in figures["event"]]


def _flag(text: str) -> bool | None:
    with suppress(CellError):
        if text[-1:].isdigit():
            return {0.0: False, 1.0: True}.get(read_number(text.replace(",", ".")))
        return read_flag(text)
    return None


def _advice(key: str) -> str:
    doubt = "Beside this column’s other values, this letter has two meanings. " if key in ("f", "s") else ""
    return f"{doubt}Write 1 for a failure, or 0 for a unit that had not failed."
