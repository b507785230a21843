import pytest

from population.models import Unit
from tests.support import submit, unit


def add(client, **voltages):
    return submit(client, "/units/new/", manufacturer="Acme", serial="1", **voltages)


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ({"h_kv": "138/13.8"}, (138, 13.8, None)),
        ({"h_kv": "138/13.8", "x_kv": "13800 V"}, (138, 13.8, None)),
        ({"h_kv": "230/132/33"}, (230, 132, 33)),
        ({"h_kv": "138GrdY/79.7"}, (138, None, None)),
    ],
)
def test_each_voltage_goes_to_its_winding(engineer, typed, stored):
    add(engineer, **typed)
    assert (unit("1").h_kv, unit("1").x_kv, unit("1").y_kv) == stored


@pytest.mark.parametrize(
    ("typed", "field"),
    [({"h_kv": "138/13.8", "x_kv": "69"}, "h_kv"), ({"h_kv": "138x69"}, "h_kv"), ({"x_kv": "13.8/4.16"}, "x_kv")],
)
def test_no_voltage_is_dropped(engineer, typed, field):
    assert list(add(engineer, **typed).context["form"].errors) == [field]
    assert not Unit.objects.exists()
