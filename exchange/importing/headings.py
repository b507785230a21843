"""Match common headings to our columns. A heading that could mean two things is left for the user to match."""

import difflib
import re
from functools import cache

from exchange.files import FILES, FileKind
from tabular.words import fold

SYNONYMS = {
    "manufacturer": "mfr; mfg; mfgr; manuf; make; maker; oem; brand; manufacturer name; fabricante; hersteller; "
    "fabricant",
    "serial": "s/n; sn; serial no; serial nr; serial num; serial #; ser no; mfr serial; mfg serial number; "
    "seriennummer",
    "user_id": "id; unit id; unit no; unit number; asset; asset id; asset no; asset number; equipment id; "
    "equipment no; equipment number; equip no; company no; company number; tag; transformer id; "
    "transformer no; xfmr id; xfmr no",
    "station": "substation; substation name; sub; site; site name; subestación; umspannwerk; poste",
    "manufactured": "year built; built; year of manufacture; date of manufacture; mfg date; mfg year; mfr date; "
    "manufacture date; manufacture year; year made; yom; vintage; baujahr",
    "in_service": "in service; in service since; date in service; service date; energized; energised; date "
    "energized; energized date; date energised; energization date; commissioned; commissioning date; installed; "
    "install date; date installed; installation date; year installed; year in service; in service"
    " year",
    "removed": "removed from service; removal date; date removed; retired; retired date; date retired; "
    "retirement date; decommissioned",
    "h_kv": "hv; hv kv; kv hv; kv h; h; high voltage; high side; high side voltage; hv voltage; primary; "
    "primary voltage; pri; prim; kv; voltage; rated voltage; nominal voltage",
    "x_kv": "lv; lv kv; kv lv; kv x; x; low voltage; low side; low side voltage; lv voltage; secondary; "
    "secondary voltage; sec",
    "y_kv": "tv; tertiary; tertiary voltage; kv y",
    "h_bil": "bil; hv bil; primary bil",
    "x_bil": "lv bil; secondary bil",
    "mva": "kva; mvar; rating; ratings; rated power; power rating; capacity; nameplate rating; size; top"
    " rating; max rating",
    "phases": "phase; ph; no of phases; # phases",
    "type": "transformer type; xfmr type",
    "ltc_type": "ltc; oltc",
    "cooling": "cooling class; cooling type",
    "impedance_hx": "impedance; z; impedance %; percent impedance",
    "medium": "fluid; insulating fluid; oil type",
    "temperature_rise": "temp rise",
    "preservation": "oil preservation",
    "failure_date": "date; date of failure; failed; failed on; date failed; event date; incident date",
    "reason": "outage type; event type; report type",
    "causes": "cause; failure cause; root cause",
    "locations": "component; failed component; failure locations",
    "results": "result; effect",
    "total_outage_days": "outage days; days out; downtime days; outage hours; downtime hours; down time days",
    "details": "description; notes; comments; remarks",
    "reference": "ref; work order; wo; incident no; incident number; report no",
    "deenergized": "from; start; start date; date off; off; deenergised; out of service",
    "reenergized": "to; end; end date; date on; reenergised; back in service",
    "assessed": "date; assessed on; date assessed; test date; date tested; tested; inspection date; inspected",
    "condition": "health; health status; condition state; test result",
    "utilization": "utilisation",
    "consequence": "failure cost; cost of failure",
    "note": "notes; comments; remarks; reason",
}
# A unit or date format at the end of a heading. Other words are kept, because they may change its meaning.
UNIT_SUFFIX = re.compile(
    r"[\s_,]*[(\[]?(?<![a-z])(?:in )?(?:k?v|volts?|[km]va|mvar|%|[dmy]{2,4}(?:[/.-][dmy]{2,4}){0,2})[)\]]?\s*$", re.I
)


@cache
def _names(kind: str) -> dict[str, str]:
    columns = FILES[kind].columns
    everyday = {fold(word): name for name, words in SYNONYMS.items() if name in columns for word in words.split(";")}
    labels = {fold(text): name for name, item in columns.items() for text in (item.label, item.title)}
    return everyday | labels | {fold(name): name for name in columns}


def column_for(kind: FileKind, heading: str) -> str | None:
    names = _names(kind.name)
    return names.get(fold(heading)) or names.get(fold(UNIT_SUFFIX.sub("", heading)))


def nearest_column(kind: FileKind, heading: str) -> str | None:
    """Return the column whose name is most like this heading. It is only suggested to the user, never applied."""
    names = _names(kind.name)
    return next((names[near] for near in difflib.get_close_matches(fold(heading), names, n=1, cutoff=0.77)), None)
