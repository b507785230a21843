import pytest

from tabular.errors import CellError
from tabular.numbers import holds_further_kv, is_reconnectable, read_windings
from tabular.vector_groups import read_vector_group


@pytest.mark.parametrize(
    ("text", "windings"),
    [
        ("138/13.8", (138, 13.8)),
        ("230-69-13.8 kV", (230, 69, 13.8)),
        ("66 ± 8x0.8/11", (66, 11)),
        ("66 +/-8x0.8/11 +/-5%", (66, 11)),
        ("132 ± 8x1.5", (132,)),
        ("132 +10/-6 x 1,25 / 33", (132, 33)),
        ("13800 ± 2x345 V", (13.8,)),
        ("69 ±2.5/5%", (69,)),
        ("(230 ± 2x5)÷1.73/11", (230, 11)),
        ("230/132", (230, 132)),
        ("400/231", (400, 231)),
        ("500GrdY/288.7", (500,)),
        ("13.8/7.97", (13.8,)),
        ("138-13.8Y/7.97", (138, 13.8)),
        ("138x69/13.8", (138, 13.8)),
    ],
)
def test_windings(text, windings):
    assert read_windings(text) == windings
    assert holds_further_kv(text) == (len(windings) > 1)
    assert is_reconnectable(text) == text.startswith("138x")


def test_a_steps_unit_is_not_taken_for_the_voltages():
    with pytest.raises(CellError):
        read_windings("132 ± 8x1500 V")


@pytest.mark.parametrize(
    ("connections", "texts"),
    [
        (("Delta", "Wye"), ["Dyn11", "DYN 11", "dyn-1", "Dy5", "Delta/Wye"]),
        (("Wye", "Delta"), ["YNd1", "YND11", "Yd"]),
        (("Wye", "Wye", "Delta"), ["YNyn0d1", "YNa0d11", "YN,yn0,d5", "YNyn0+d", "YNauto d1", "YNyn0(d)"]),
        (("Zigzag", "Wye"), ["ZNyn11"]),
        (("Delta", "Zigzag"), ["Dzn0"]),
        (("", ""), ["Ii0"]),
    ],
)
def test_vector_groups(connections, texts):
    assert {text: read_vector_group(text) for text in texts} == dict.fromkeys(texts, connections)


@pytest.mark.parametrize("text", ["", "Delta", "Dyn0", "Dyn13", "dYN1", "ONAN", "Dyn11 or Dyn1", "Dyn1/11", "day"])
def test_not_a_vector_group(text):
    with pytest.raises(CellError):
        read_vector_group(text)
