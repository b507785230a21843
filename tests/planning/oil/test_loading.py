"""Laboratories' files, the form and the API: a result is read right, asked about or refused."""

import io
import json

import pytest
from django.core.management import CommandError, call_command

from exchange.files import FILES
from exchange.importing.headings import column_for
from exchange.models import Token
from planning.oil.models import OilSample
from tests.exchange.importing.support import workbook
from tests.support import command, load, submit, unit, upload, words

pytestmark = pytest.mark.usefixtures("fleet")

EXPECTED = {"sampled": "2023-04-25", "h2": "1250.5", "c2h2": "<0.5", "co": "ND", "co2": "12500", "furan_2fal": "0.25"}
FILES_AS_SENT = {
    "ours": "serial,sampled,h2,c2h2,co,co2,furan_2fal\nS1,2023-04-25,1250.5,<0.5,ND,12500,0.25\n",
    "English": (
        "Oil analysis\n\nSerial No,Sample Date,Hydrogen (H₂) ppm,C2H2 [µL/L],Carbon Monoxide,CO2_ppm,2FAL (ppb)\n"
        'S1,04/25/2023,"1,250.5",< 0.5,N.D.,"12,500",250\n'
    ),
    "German": (
        "Fabriknummer;Entnahmedatum;Wasserstoff;Acetylen;Kohlenmonoxid;Kohlendioxid;2-FAL mg/kg\n"
        "S1;25.04.2023;1.250,5;<0,5;n.n.;12.500;0,25\n"
    ),
    "Spanish": (
        "Número de serie\tFecha de muestreo\tHidrógeno\tAcetileno, ppm\tMonóxido de carbono\tDióxido de carbono (CO2)\t"
        "Furfural (µg/kg)\nS1\t25/04/2023\t1250,5\t<0,5\tNo detectado\t12500\t250\n"
    ),
    "French": (
        "N° de série;Date de prélèvement;Hydrogène;Acétylène;Monoxyde de carbone;Dioxyde de carbone;2-furaldéhyde\n"
        "S1;25/04/2023;1 250,5;≤0,5;nd;12 500;250 ppb\n"
    ),
    "a row of units": (
        "serial,sampled,H2,C2H2,CO,CO2,Furfural\n,,ppm,ppm,ppm,ppm,ppb\nS1,2023-04-25,1250.5,<0.5,ND,12500,250\n"
    ),
}


def stored():
    return [each.snapshot() for each in OilSample.objects.order_by("pk")]


def row(heading, cell, *args):
    load("oil", "North", f"serial;sampled;{heading}\nS1;2023-04-25;{cell}\n", *args)
    return {name: text for name, text in stored()[0].items() if name != "sampled"}


@pytest.mark.parametrize("name", FILES_AS_SENT)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_laboratorys_file_is_read_as_it_comes(name, encoding):
    load("oil", "North", FILES_AS_SENT[name].encode(encoding))
    assert stored() == [EXPECTED]


@pytest.mark.parametrize(
    ("heading", "column"),
    [
        *(("H2 ppm", "h2"), ("N₂", "n2"), ("O2 Oxygen", "o2"), ("Ethan", "c2h6"), ("Ethen", "c2h4")),
        *(("Méthane (CH4)", "ch4"), ("Carbon dioxide CO2", "co2"), ("FurfuralPPB", "furan_2fal")),
        *(("H2O (mg/kg)", "water"), ("Dielectric Breakdown D877 (kV)", "breakdown_kv"), ("IFT", "interfacial_tension")),
        *(("Acid Number (mg KOH/g)", "acidity"), ("Power Factor 25°C (%)", "power_factor")),
        *(("Teor de água", "water"), ("Sample point", "compartment"), ("Oil type", "fluid")),
        *((heading, None) for heading in ("CO2/CO", "O2/N2", "C2H2/C2H4", "H2 ppm/day", "H2 limit", "5-HMF", "2-FOL")),
        *((heading, None) for heading in ("Ethane + ethylene", "Hydrogen (CO)", "TDCG", "Moisture % saturation")),
    ],
)
def test_headings(heading, column):
    assert column_for(FILES["oil"], heading) == column


@pytest.mark.parametrize(
    ("heading", "cell", "answer", "expected"),
    [
        ("2-FAL", "25", "--unit furan_2fal=ppb", {"furan_2fal": "0.025"}),
        ("2-FAL", "2.5E+01", "--unit furan_2fal=ppb", {"furan_2fal": "0.025"}),
        ("Furfural (ppm/ppb)", "<10", "--unit furan_2fal=ppb", {"furan_2fal": "<0.01"}),
        ("N2 (%)", "6.5", "--unit n2=%", {"n2": "65000"}),
        ("tan delta", "0.005", "--unit power_factor=pu", {"power_factor": "0.5"}),
        ("CO2", "12.500", "--decimal ,", {"co2": "12500"}),
        ("CO2", "12,500", "--decimal .", {"co2": "12500"}),
    ],
)
def test_what_has_two_readings_is_asked(heading, cell, answer, expected):
    with pytest.raises(CommandError):
        row(heading, cell)
    assert row(heading, cell, *answer.split()) == expected


@pytest.mark.parametrize(
    ("heading", "cell", "why"),
    [
        ("h2", "-5", "cannot be negative. Write ND"),
        ("h2", "2000000", "impossible"),
        ("h2", ">5000", "beyond what the laboratory measured"),
        ("h2", "trace", "not a number"),
        ("h2", "5%", "Write it in ppm"),
        ("furan_2fal", "250", "Check the figure and its unit"),
        ("h2;Tank", "5;2", "Choose from: main tank"),
        ("H2;Hydrogen", "5;6", "are both h2"),
        ("h2;Equipment class", "5;OLTC", "may not be main tank"),
        ("h2;user_id", "5;T1 LTC", "may not be main tank"),
        ("h2;Medium", "5;FR3", "may not be mineral oil"),
        ("h2;Units", "5;ppb", "Put it in the results’ headings"),
        ("Gas;Value", "H2;5", "needs the column h2"),
    ],
)
def test_what_cannot_be_right_is_refused_with_its_remedy(heading, cell, why, tmp_path):
    path, told = tmp_path / "oil.csv", io.StringIO()
    path.write_text(f"serial;sampled;{heading}\nS1;2023-04-25;{cell}\n")
    with pytest.raises(CommandError) as refusal:
        call_command("load", "oil", path, "--org", "North", stderr=told)
    assert why in f"{refusal.value} {told.getvalue()}"
    assert stored() == []


def test_a_row_of_units_keeps_its_percent_and_a_sheets_name_is_heeded():
    with pytest.raises(CommandError):
        load("oil", "North", "serial,sampled,H2,O2\n,,ppm,%\nS1,2023-04-25,5,1.5\n")
    book = workbook(OLTC=[["serial", "sampled", "c2h2"], ["S1", "2023-04-25", 900]])
    with pytest.raises(CommandError):
        load("oil", "North", book)
    load("oil", "North", book, "--set", "compartment=tap changer")
    assert stored() == [{"sampled": "2023-04-25", "compartment": "tap changer", "c2h2": "900"}]


def test_a_serial_alone_must_be_the_utilitys_and_unique():
    load("population", "North", [{"manufacturer": "Bolt", "serial": "S2"}])
    load("population", "South", [{"serial": "S9"}])
    rows = "serial,user_id,sampled,h2\nS1,,2020,1\nS2,,2020,2\nS2,T2,2021,3\nS9,,2020,4\n"
    load("oil", "North", rows, "--skip-bad-rows")
    assert [(str(each.unit), each.h2) for each in OilSample.objects.order_by("pk")] == [("Acme S1", 1), ("Acme S2", 3)]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_export_loads_back_unchanged(ending, tmp_path):
    load("oil", "North", FILES_AS_SENT["German"])
    bushings = [{"serial": "S1", "sampled": "2023-04-25", "compartment": "bushing", "reference": name} for name in "AB"]
    load("oil", "North", [each | {"h2": "ND", "power_factor": 0.3} for each in bushings])
    before = stored()
    command("export", "oil", "--output", tmp_path / f"oil.{ending}")
    command("load", "oil", tmp_path / f"oil.{ending}", "--org", "North")
    assert (stored(), len(before), {each.version for each in OilSample.objects.all()}) == (before, 3, {1})


def test_the_browser_asks_for_the_unit(engineer):
    draft = upload(engineer, "oil", "Serial No,Sample date,Furfural\nS1,2023-04-25,25\n")
    submit(engineer, f"{draft}columns/")
    assert "what is “25” in?" in words(engineer.get(draft))


def test_the_form_questions_a_doubtful_result(engineer):
    url = f"/units/{unit('S1').uid}/oil-samples/new/"
    typed = {"sampled": "2023-04-25", "c2h2": "<1", "furan_2fal": "40"}
    assert "40 ppm is unusually high" in words(submit(engineer, url, **typed))
    submit(engineer, url, **typed | {"furan_2fal": "40 ppb"})
    assert stored() == [{"sampled": "2023-04-25", "c2h2": "<1", "furan_2fal": "0.04"}]


def test_the_api_keeps_below_detection(cast, client):
    headers = {"Authorization": f"Bearer {Token.issue(cast.engineer, 'test')}"}
    body = {"unit": str(unit("S1").uid), "sampled": "2023-04-25", "h2": 5, "c2h2": "<1", "compartment": "tap changer"}
    assert client.post("/api/v1/oil-samples/", body, "application/json", headers=headers).status_code == 201
    assert (
        client.post("/api/v1/oil-samples/", body | {"h2": -1}, "application/json", headers=headers).status_code == 400
    )
    (found,) = client.get("/api/v1/oil-samples/", headers=headers).json()["results"]
    assert {key: found[key] for key in body} == body


def test_calc_dga_judges_each_row_alone(tmp_path):
    path = tmp_path / "gases.csv"
    path.write_text("Methane,C2H4,C2H2,O2,N2,age\n10,45,ND,1000,50000,5\n10,45,ND,1000,50000,\n10,,9,,,\n,,,,,3\n")
    rows = json.loads(command("calc", "dga", path, "--format", "json")[0])["rows"]
    assert [(each["status"], each["reasons"], each["fault"]) for each in rows] == [
        (3, ["ethylene 45 ppm, limit 40"], "T3"),
        (1, [], None),
        (3, ["acetylene 9 ppm, limit 7"], None),
        (None, [], None),
    ]
    path.write_text("h2,age\n-1,5\n1,old\n")
    with pytest.raises(CommandError, match=r"(?s)Row 2, column h2.*negative.*Row 3, column age"):
        command("calc", "dga", path)
