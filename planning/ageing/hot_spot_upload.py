"""Stores an uploaded hot-spot file with its unit."""

import hashlib
import zlib
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any, cast

from django.db import transaction
from django.utils import timezone

from lifestats.ageing import REFERENCE, Profile, loss_of_life
from participants.models import User
from planning.ageing.choices import Order, Scale
from planning.ageing.hot_spot_parser import EPOCH, Reading, moment, read_series
from planning.ageing.models import Readings, Series
from population.dossier import open_dossiers
from population.models import Unit
from population.writing import save
from tabular.dates import DateOrder
from tabular.errors import CellError
from tabular.partial_date import PartialDate
from tabular.words import tidy


def add_series(user: User, unit: Unit, name: str, content: bytes, given: Mapping[str, Any]) -> Series:
    """Read the file and save it as a Series. `given` holds the items of UPLOAD.

    Raises FileError or RefusedError. Raises CellError if the first day is missing or wrong.
    """
    reading = read_series(
        content,
        timezone.localdate(),
        scale=Scale(given["scale"]).name.lower() if given.get("scale") else None,
        order=cast(DateOrder, Order(given["order"]).name.lower()) if given.get("order") else None,
        max_gap=given.get("max_gap"),
    )
    profile = _with_dates(reading, given.get("begins"))
    totals = {paper: loss_of_life([(profile, paper)]).total() for paper in REFERENCE}
    packed = Readings.pack(profile)
    values = {
        "name": tidy(name)[-200:] or "file",
        "paper": given["paper"],
        "note": given.get("note", ""),
        "period": " to ".join(f"{moment(edge):%Y-%m-%d}" for edge in profile.edges[[0, -1]]),
    }
    with transaction.atomic():
        dossier = open_dossiers([unit.pk])[0]
        series = dossier.add(Series, values)
        series.losses = {paper: total.loss_of_life_hours for paper, total in totals.items()}
        series.hours = totals["kraft"].hours
        series.findings = reading.notes
        series.sha256 = hashlib.sha256(packed).hexdigest()
        series.set_derived_fields()
        save(user, [dossier])
        Readings.objects.create(series=series, file=zlib.compress(content), profile=packed)
    return series


def _with_dates(reading: Reading, begins: PartialDate | None) -> Profile:
    """Return the profile with dates. Durations are counted from `begins`, so that overlaps can be found."""
    if reading.dated:
        if begins:
            raise CellError("The file has timestamps of its own. Leave this empty.")
        return reading.profile
    if not begins:
        raise CellError("The file gives durations, so say on which day they begin.")
    edges = reading.profile.edges + (begins.first_day - EPOCH.date()).total_seconds()
    if (last := moment(edges[-1]).date()) > timezone.localdate() + timedelta(1):
        raise CellError(f"From this day the file’s hours run until {last}, which is in the future.")
    return replace(reading.profile, edges=edges)
