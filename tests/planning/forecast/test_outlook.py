import numpy as np
from pytest import approx

from planning.forecast.outlook import utility_outlook
from population.dossier import open_dossiers
from population.writing import save
from reports.life.from_records import ENDINGS
from tests.support import load, report, unit


def test_an_outlook_gives_hazards_new_units_and_draws(cast):
    assert utility_outlook(cast.engineer, cast.north).prediction.chances.shape == (0, 10)
    load("population", "North", [{"serial": n, "in_service": 1970 + n} for n in range(20)] + [{"serial": "undated"}])
    load("failures", "North", [{"serial": n, "failure_date": "2015", "reason": 1, "disposition": 2} for n in range(6)])
    load("assessments", "North", [{"serial": 9, "assessed": "2020", "condition": "red", "environment": "severe"}])
    found = utility_outlook(cast.engineer, cast.north, ENDINGS["end_of_life"])
    assert (found.model.failures, found.ids.size, found.dated.sum()) == (6, 15, 14)
    assert found.ages[-1] == approx(found.ages[:-1].mean())
    assert found.prediction.hazards[:, 0].argmax() == 3
    assert ((found.new_units() > 0) == np.triu(np.ones((10, 10)))).all()
    assert found.prediction[:4].counts().sum(axis=1).max() <= 4
    assert found.prediction[:4].rates().shape == (1000, 10)


def test_an_unmended_unit_has_a_chance_from_its_age_though_its_service_is_not_fitted(cast):
    load("population", "North", [{"serial": name, "in_service": "1990"} for name in ("sound", "unmended", "retired")])
    unmended, retired = (open_dossiers([unit(name).pk])[0] for name in ("unmended", "retired"))
    unmended.put(unmended.unit, {"kept:overloaded": "at times"})
    retired.put(retired.installations[0], {"kept:removed": "Retired"})
    save(cast.engineer, [unmended, retired])
    for found in (report("forecast"), report("forecast", "--to", "1999")):
        sound, other = found["chances"]
        assert (other["serial"], other["within_1_year"]) == ("unmended", sound["within_1_year"])
        assert found["fleet"][0]["service_years"] == approx(sound["age"])
    assert report("risk", "--org", "North")["counts"]["rated"] == 2
