import numpy as np
import pytest
from pytest import approx
from scipy import stats

from planning.forecast.outlook import utility_outlook
from planning.spares.models import Basis, Group
from reports.life.from_records import ENDINGS
from tests.planning.spares.conftest import add_fleet, add_group, plan_of
from tests.support import ROOT, submit, words

pytestmark = [pytest.mark.usefixtures("today"), pytest.mark.slow]
FLEET = Basis.FLEET.value


def test_a_new_group_rests_on_the_model_s_draws_with_kogan_beside_it(engineer, cast):
    add_fleet()
    url = submit(engineer, "/spares/new/", name="New", h_kv="69").url
    plan, kogan = engineer.get(f"{url}plan.json").json(), plan_of(engineer, add_group(engineer))
    prediction = utility_outlook(cast.engineer, cast.north, ENDINGS["end_of_life"]).prediction
    means = prediction.rates()[:, :2] @ [1, 0.5]
    needed = next(stock for stock in range(1, 99) if stats.poisson.cdf(stock - 1, means).mean() >= 0.95)
    assert (plan["parameters"]["basis"], plan["recommended_stock"]) == ("fleet", needed)
    assert plan["mean_demand"] == approx(prediction.hazards.sum(axis=0)[:2] @ [1, 0.5])
    assert [row["stock"] for row in plan["second_opinion"]] == [needed, kogan["recommended_stock"]]
    assert all(plan[key] == kogan[key] for key in ("rate", "estimates", "groups", "fits", "mobile_units"))
    for key, value in kogan.items():
        assert not (isinstance(value, list) and value and isinstance(value[0], dict)) or {*value[0]} <= {*plan[key][0]}
    page = engineer.get(url)
    assert "the group’s own history gives 4" in words(page)
    charts = [part["charts"]["wide"] for part in page.context["parts"] if part["body"].chart]
    assert [engineer.get(each).status_code for each in charts] == [200, 200]
    assert engineer.get("/spares/").context["lines"][0].needed == needed

    add_fleet("theirs", org="South", failed=range(2011, 2020))
    assert engineer.get(f"{url}plan.json").json()["stocks"] == plan["stocks"]


def test_older_units_need_more_spares_and_pooled_groups_share_their_draws(engineer):
    add_fleet("old", 60, [*range(2005, 2020)] * 2, in_service="1960")
    add_fleet("young", 30, (), in_service="2005", mva=20)
    old = add_group(engineer, "Old", basis=FLEET, mva_up_to=10)
    young = add_group(engineer, "Young", basis=FLEET, mva_over=10)
    both = add_group(engineer, "Both", basis=FLEET)
    old, young, both = (plan_of(engineer, each) for each in (old, young, both))
    assert old["parameters"]["units"] == young["parameters"]["units"] == 30
    assert old["recommended_stock"] > young["recommended_stock"] and old["mean_demand"] > 5 * young["mean_demand"]
    assert old["pooling"][0]["stock"] == both["recommended_stock"]


@pytest.mark.parametrize("failures", [0, 1, 5])
def test_few_failures_give_a_labelled_answer(engineer, failures):
    add_fleet(failed=range(2011, 2011 + failures))
    group = add_group(engineer, basis=FLEET, rebuild_months=120, units=50, growth=2)
    plan = plan_of(engineer, group)
    assert plan["recommended_stock"] > plan["minimum_stock"] and (failures == 5 or plan["warnings"])
    assert ("gives no stock for this group" in words(engineer.get(group.get_absolute_url()))) == (failures < 5)
    assert [engineer.get(f"{group.get_absolute_url()}plan.{end}").status_code for end in ("pdf", "xlsx")] == [200, 200]


def test_no_units_and_a_table_of_one_s_own(engineer):
    assert "No unit in service fits" in words(engineer.get(add_group(engineer, basis=FLEET).get_absolute_url()))
    table = "year,failures,exposure\n2017,1,90\n2018,2,90\n2019,1,90"
    plan = plan_of(engineer, add_group(engineer, "Typed", basis=FLEET, table=table, units=90))
    assert (plan["parameters"]["basis"], plan["mean_demand"]) == ("history", approx(2))


def test_a_group_keeps_its_basis_until_it_is_changed(engineer):
    url = add_group(engineer).get_absolute_url()
    submit(engineer, f"{url}edit/", basis="", on_hand=2)
    assert list(Group.objects.values_list("basis", "on_hand")) == [(Basis.HISTORY, 2)]
    submit(engineer, f"{url}edit/", basis=FLEET)
    assert Group.objects.get().basis == Basis.FLEET
    assert ("Basis", Basis.HISTORY.label, Basis.FLEET.label) in engineer.get(url).context["history"][0].differences


def test_the_groups_of_release_0_1_0_keep_kogan_s_method(product):
    product.run("restore", ROOT / "tests" / "operations" / "releases" / "0.1.0.zip")
    code = "from planning.spares.models import Group; print(*Group.objects.values_list('basis', flat=True))"
    assert np.unique(product.python(code).split()).tolist() == [str(Basis.HISTORY.value)]
