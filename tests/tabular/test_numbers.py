import pytest

from tabular.errors import AmbiguousError, CellError
from tabular.numbers import heading_unit, infer_decimal, read_kv, read_number, read_ratings, write_number


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("13,8", None, 13.8),
        ("13.8", ",", 13.8),
        ("0,125", None, 0.125),
        ("13.125", None, 13.125),
        ("1.250", ",", 1250),
        ("1,250", ",", 1.25),
        ("1,250", ".", 1250),
        ("1.250,5", None, 1250.5),
        ("1,250,000", None, 1250000),
        ("1\u202f250,5", None, 1250.5),
        ("1’250", None, 1250),
        ("−.5", None, -0.5),
        ("2.3E+02", None, 230),
        ("12 Days", None, 12),
        ("7,5%", None, 7.5),
    ],
)
def test_number(text, decimal, value):
    assert read_number(text, decimal=decimal, units=["%", "days"]) == value


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_0", "10²", "1½", "1 2", "1.2.3", ">5", "5 weeks", "."])
def test_not_a_number(text):
    with pytest.raises(CellError):
        read_number(text, units=["days"])


@pytest.mark.parametrize("read", [read_number, read_kv, read_ratings])
def test_lone_comma_before_three_digits_is_ambiguous(read):
    with pytest.raises(AmbiguousError, match=r"1250 or 1\.25"):
        read("1,250")


VOLTAGES = {
    110: ["110/√3", "110 / sqrt(3) kV", "110000/√3 V", "110/?3"],
    500: ["500/v3", "500GrdY/288.7", "500 kV Grd Y"],
    69: ["69 ± 8x1,25%", "69 +/-10% kV", "69kV (+2/-2 x 2.5%)", "69 -10%", "69±10%/13.8"],
    230: ["230 kV", "230-69", "230–69–13.8kV", "230000 V", "230000/69000V", "230 kV/480 V", "2.3E+02"],
    13.8: ["13,8", "13800 V", "13.8Δ", "13.8YkV"],
    230000: ["230000"],
}


@pytest.mark.parametrize(("text", "kv"), [(text, kv) for kv, texts in VOLTAGES.items() for text in texts])
def test_kv(text, kv):
    assert read_kv(text) == kv


def test_low_voltage_first_is_never_taken_silently():
    with pytest.raises(AmbiguousError, match=r"13\.8 kV or 230 kV"):
        read_kv("13.8/230")


@pytest.mark.parametrize("text", ["", "kV", "230 MVA", "230 or 345", "230/", "110√3", "230+69"])
def test_not_a_voltage(text):
    with pytest.raises(CellError):
        read_kv(text)


@pytest.mark.parametrize(
    ("text", "ratings"),
    [
        ("30/40/50 MVA", (30, 40, 50)),
        ("30 - 40 - 50", (30, 40, 50)),
        ("30, 40, 50", (30, 40, 50)),
        ("30/40 MVA (ONAN/ONAF)", (30, 40)),
        ("12,5", (12.5,)),
        ("50000 kVA", (50,)),
        ("7500/9375kVA", (7.5, 9.375)),
        ("100 MVAr", (100,)),
    ],
)
def test_ratings(text, ratings):
    assert read_ratings(text) == ratings


@pytest.mark.parametrize("text", ["", "3x100", "30//50", "30 kV", "30 40", "500 kVA/750"])
def test_not_a_rating(text):
    with pytest.raises(CellError):
        read_ratings(text)


@pytest.mark.parametrize(
    ("cells", "mark"),
    [
        (["1,250", "12,5"], ","),
        (["1,250", "10/12.5 MVA"], "."),
        (["1.250.000"], ","),
        (["1,250", "13.125", "230", "01.03.1984"], None),
        (["12,5", "13.8"], None),
    ],
)
def test_infers_decimal(cells, mark):
    assert infer_decimal(cells) == mark


@pytest.mark.parametrize(
    ("value", "text"), [(230.0, "230"), (13.8, "13.8"), (1e-7, "0.0000001"), (1e16, "1" + "0" * 16), (-0.0, "0")]
)
def test_write_number(value, text):
    assert write_number(value) == text


@pytest.mark.parametrize(
    ("unit", "headings"),
    [
        ("V", ["HV (V)", "Primary volts", "HV_V", "LV [in V]", "PrimaryVolts", "Voltage, V"]),
        ("kV", ["kV_H", "h_kv", "HVkV", "Primary volts (kV)", "kV1", "KV"]),
        ("kVA", ["Rating kVA", "RatingKVA", "ratingkVA", "MVA (kVA)"]),
        ("MVA", ["mva", "TopMVA", "Rating (M.V.A.)", "Мощность, МВ·А", "megavolt-amperes"]),
        ("kV", ["Voltage (K V)", "Voltage K.V.", "Напряжение, кВ", "kV A phase"]),
        ("kVA", ["Rating (K V A)", "k.V.A.", "S [kV·A]", "Size kV-A", "Мощность, кВА", "Kilovolt-amperes"]),
        ("V", ["Напряжение, В"]),
        ("", ["Rating (x1000 kVA)", "kVA ('000)", "kVA × 10", "Rating (1000 kVA)"]),
        ("", ["HV", "LV side", "V1", "H.V.", "H V", "Voltage", "kVA/MVA", "Valve", "Volt-amperes"]),
    ],
)
def test_heading_unit(unit, headings):
    assert {heading: heading_unit(heading) for heading in headings} == dict.fromkeys(headings, unit)


def test_unit_of_the_heading():
    assert [read_kv(text, unit="V") for text in ("230000", "230 kV", "230000/69000")] == [230, 230, 230]
    assert read_ratings("30000/40000", unit="kVA") == read_ratings("30/40 MVA", unit="kVA") == (30, 40)
    with pytest.raises(CellError, match="Only some"):
        read_ratings("30 MVA/40", unit="kVA")
    with pytest.raises(CellError, match="heading says kVA"):
        read_kv("230", unit="kVA")
