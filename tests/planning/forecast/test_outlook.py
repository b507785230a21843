import numpy as np
from pytest import approx

from planning.forecast.outlook import utility_outlook
from reports.life.from_records import ENDINGS
from tests.support import load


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
