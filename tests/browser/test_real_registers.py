"""Whole registers, from the upload to a report. Each choice of a file, answer and press of a button is a decision."""

import csv
import random
import re

from playwright.sync_api import expect

from population.models import Installation, Unit
from tests.exchange.importing.support import workbook
from tests.support import shared_data

MAX_DECISIONS = 12
MAX_PAGE_HEIGHT = 2200
REGIONS = ["Norte", "Centro", "Sur"]
OTHER_HEADINGS = """Empresa; Municipio; Provincia; Latitud; Longitud; Altitud (m); Propietario; Centro de costo; Modelo;
Norma; Frecuencia (Hz); Peso total (kg); Peso del aceite (kg); Volumen de aceite (l); Largo (mm); Ancho (mm); Alto (mm);
Pérdidas en vacío (kW); Pérdidas en carga (kW); Corriente de vacío (%); Corriente AT (A); Corriente BT (A);
Nivel de ruido (dB); Número de radiadores; Número de ventiladores; Número de bombas; Posiciones del cambiador;
Paso de regulación (%); Marca del cambiador; Operaciones del cambiador; Marca de las boquillas; Relé Buchholz;
Válvula de sobrepresión; Foso de aceite; Muro cortafuego; Contenido de PCB (ppm); Humedad (ppm); Acidez; Color;
Rigidez dieléctrica; Carga máxima (%); Carga media (%); Clientes servidos; Criticidad; Valor contable; Vida útil;
Póliza; Responsable; Plano; Bahía; Barra; Contrato; Observaciones"""


class Counted:
    """A visitor whose decisions are counted, and whose every page is checked."""

    def __init__(self, visitor):
        self.visitor, self.page, self.decisions = visitor, visitor.page, 0
        self.page.set_default_timeout(120_000)

    def do(self, action, *args):
        self.decisions += 1
        action(*args)

    def press(self, name):
        # A button that is fading from its hover colour would fail the check of contrast.
        self.page.mouse.move(0, 0)
        self.page.wait_for_function("() => !document.getAnimations().length")
        self.visitor.audit()
        assert self.page.evaluate("document.documentElement.scrollHeight") < MAX_PAGE_HEIGHT
        assert not re.search(r"--[a-z]", self.page.locator("main").text_content())
        self.do(self.page.get_by_role("button", name=re.compile(name)).first.click)
        self.page.wait_for_load_state()

    def upload(self, path):
        self.page.goto("/imports/")
        self.do(self.page.locator("#id_file").set_input_files, path)
        self.press("^Upload$")


def spanish_register():
    """Return a synthetic register of 70 columns, and the service years that each region has in 2010 to 2019."""
    dice, years, rows = random.Random(13), dict.fromkeys(REGIONS, 0), []
    others = [heading.strip() for heading in OTHER_HEADINGS.split(";")]
    for number in range(120):
        region, rating, year = dice.choice(REGIONS), dice.choice([20, 30, 60]), dice.randint(1975, 2005)
        cells = {
            "Marca": dice.choice(["Andina", "Bobinados del Pacífico", "Cóndor"]),
            "Tipo de equipo": dice.choice(["Transformador de potencia", "Autotransformador"]),
            "Número de fases": "Trifásico",
            "Tensión primaria (kV)": dice.choice([115, 138, 230]),
            "Tensión secundaria (kV)": dice.choice(["13,8", "34,5"]),
            "Tensión terciaria (kV)": 0,
            "Potencia ONAN (MVA)": rating,
            "Potencia ONAF (MVA)": rating + 10,
            "Grupo de conexión": dice.choice(["Dyn11", "YNd1"]),
            "Tipo de refrigeración": "ONAN/ONAF",
            "Impedancia (%)": "9,5",
            "Año de fabricación": year - 1,
            "Fecha de puesta en servicio": f"{dice.randint(1, 28):02}/{dice.randint(1, 12):02}/{year}",
            "Estado": dice.choice(["En servicio"] * 9 + ["Retirado"]),
        } | {heading: dice.randint(600, 1400) for heading in others}
        dirty = {heading for heading in cells if heading != "Marca" and dice.random() < 0.1}
        cells |= {
            heading: dice.choice(["ver placa", "por confirmar", "aprox. 20", "#¡REF!"]) for heading in sorted(dirty)
        }
        if cells["Estado"] == "En servicio" and "Fecha de puesta en servicio" not in dirty:
            years[region] += 10
        rows.append(
            {"Código del equipo": f"TR-{number:03}", "Subestación": f"Río {number // 2}", "Región": region} | cells
        )
    header = [f"{place // 10 + 1}.{place % 10 + 1} {heading}" for place, heading in enumerate(rows[0])]
    assert len(header) == 70
    titles = [["Eléctrica del Valle (datos sintéticos)"], ["Inventario de transformadores"], []]
    return workbook(Inventario=[*titles, header, *(list(row.values()) for row in rows)]), years


def test_a_wide_dirty_spanish_register_becomes_a_report_by_its_own_column(visit, tmp_path):
    content, years = spanish_register()
    (tmp_path / "inventario.xlsx").write_bytes(content)
    user = Counted(visit("engineer"))
    page = user.page
    user.upload(tmp_path / "inventario.xlsx")
    expect(page.locator(".needs .state")).to_have_text(["Matched"] * 3 + ["Suggested", "Matched"])
    user.do(page.get_by_text(re.compile(r"\d+ other columns")).click)
    user.do(page.get_by_label("1.3 Región").select_option, "own")
    page.get_by_text(re.compile(r"\d+ other columns")).click()
    user.press("^Accept all suggestions")
    user.press("^Load now, mend later$")
    expect(page.locator(".verdict")).to_contain_text("120 units created")
    user.do(user.visitor.follow, "See the failure rate")
    expect(page.get_by_role("heading", level=1)).to_contain_text("voltage")
    assert user.decisions <= MAX_DECISIONS

    page.goto("/reports/rates/?from=2010&to=2019")
    user.visitor.fill({"Group by": "1.3 Región"})
    user.visitor.press("Update")
    for region, total in years.items():
        expect(page.get_by_role("row", name=region).first).to_contain_text(f"{total // 10}{total}")


def test_a_distributors_public_register_loads_whole(visit):
    path = shared_data("nged") / "ltds-table-2a.csv"
    user = Counted(visit("engineer"))
    user.upload(path)
    user.press("^Accept all suggestions")
    user.do(user.page.get_by_label("They are parallel units").check)
    user.press("^Use these answers$")
    user.press("^Load it$")
    expect(user.page.locator(".verdict")).to_contain_text("2,705 units created, 2,705 installations created.")
    assert user.decisions <= MAX_DECISIONS

    with path.open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    letters = {"d": 1, "y": 2, "z": 4}
    for row, each in zip(rows, Installation.objects.select_related("unit").order_by("pk"), strict=True):
        unit, group, rating = each.unit, row["Vector Group"], float(row["Nominal Rating"])
        assert re.sub(r" \(\d\)$", "", each.user_id) == " ".join(row["Node 1"].split())
        assert (unit.h_kv, unit.x_kv) == (float(row["Operating Voltage 1"]), float(row["Operating Voltage 2"]))
        assert unit.mva == ((rating,) if rating else ())
        assert (unit.h_connection, unit.x_connection) == (
            letters[group[0].lower()],
            letters[re.search("[dyz]", group)[0]],
        )
    assert not Unit.objects.exclude(kept={})
