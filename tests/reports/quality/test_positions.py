"""Two units at one position, assumed dates and earlier units. North's window is the 20 years from 1980 to 1999."""

import pytest

from population.dossier import Dossier
from population.models import Installation, Unit
from population.writing import save
from tabular.partial_date import PartialDate
from tests.population.extras import put
from tests.reports.quality.entering import failures, units
from tests.support import submit, unit, words


def at(user_id, serial, in_service, **more):
    return {"serial": serial, "station": "Elm", "user_id": user_id, "in_service": in_service, **more}


def test_two_units_at_one_position(found, engineer):
    units(
        at("T1", "never removed", "1975-01"),
        at("T1", "successor", "1990-01", station="ELM"),
        at("T2", "removed late", "1975-01", removed="1992-01"),
        at("T2", "on time", "1990-01"),
        at("T3", "touches", "1975-01", removed="1990-07-15"),
        at("T3", "same month", "1990-07"),
        at("T4", "scrapped", "1975-01"),
        at("T4", "after scrapping", "1990-06"),
        *(at("T5", f"phase {phase}", "1975-01", phases=1) for phase in "ABC"),
        at("T1", "elsewhere", "1975-01", station="Oak"),
        at("", "no ID", "1975-01"),
        at("", "nor this", "1975-01"),
    )
    units(at("T1", "theirs", "1975-01"), org="South")
    failures({"serial": "scrapped", "failure_date": "1990-05", "disposition": "Scrapped"})
    finding = found()["shared-position"]
    # 1990 to 1999 at T1, and 1990 to 1991 at T2.
    assert (finding["records"], finding["service_years"]) == (2, pytest.approx(10 + 2))
    assert "units are on record at a position together with a later one" in words(engineer.get("/"))
    assert "Acme successor is also on record at ELM T1, from 1990-01." in words(
        engineer.get("/quality/shared-position/")
    )

    for serial in ("never removed", "removed late"):
        submit(engineer, f"/installations/{unit(serial).installations.get().uid}/edit/", removed="1990-01")
    assert "shared-position" not in found()
    assert "together with a later one" not in words(engineer.get("/"))


def test_assumed_removals_are_listed_and_are_no_heaped_dates(found):
    units(*(at(f"T{number}", f"U{number}", f"197{number}-03", removed="1995-01-01") for number in range(6)))
    assert found()["new-year"]["records"] == 6
    for gone in Unit.objects.all():
        put(gone.installations.get(), {"removed_assumed": True})
    findings = found()
    assert list(findings) == ["assumed-removal"]
    assert (findings["assumed-removal"]["records"], findings["assumed-removal"]["service_years"]) == (6, 3)


def test_earlier_units_are_no_duplicates_and_their_start_is_not_suspicious(cast, found, engineer):
    dossiers = []
    for number in range(12):
        dossier = Dossier.new(cast.north, {"h_kv": 138, "assumed": True}, known_as="T1")
        stay = {"in_service": PartialDate(1980, 1, 1), "in_service_assumed": True, "removed": PartialDate(1990, 3)}
        dossier.add(Installation, {"station": f"Station {number}", "user_id": "T1", "removed_assumed": True, **stay})
        dossiers.append(dossier)
    save(cast.engineer, dossiers)
    assert list(found()) == ["provisional"]
    assert words(engineer.get("/quality/provisional/")).count("An earlier unit, whose ratings are assumed.") == 12
