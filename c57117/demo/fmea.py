"""Add the demo's FMEA worksheet. Its scores are synthetic, and most rows have none yet."""

from participants.models import Action, Role, User
from planning.mechanisms.initial_rows import SOURCES, start
from planning.mechanisms.models import Row, Worksheet
from planning.mechanisms.parts import Part

# Severity, detection and an action, keyed by the first words of a row's cause.
SCORED = {
    "Duty cycle, degraded oil": (7, 5, "Sample the LTC’s oil every six months"),
    "Normal wear and binding": (7, 4, "Record the motor current at each inspection"),
    "Bound linkages": (4, 3, ""),
    "Degraded capacitance layers": (10, 6, "Fit bushing monitors at 230 kV and above"),
    "O-ring failure": (6, 3, ""),
    "Short circuit in the network": (10, 7, "Test the frequency response after a close-in fault"),
    "Aging: normal operation": (9, 4, "Add furans to the yearly oil sample after 30 years"),
    "Ageing of the cellulose, from water": (8, 4, ""),
    "Shrinkage": (8, 8, ""),
    "Contamination (particulate, water)": (6, 2, ""),
    "High gas pressure": (10, 9, ""),
    "Aging from thermal cycling": (3, 2, ""),
}


def add_worksheet() -> None:
    engineer = User.objects.get(role=Role.ENGINEER)
    assert engineer.organisation is not None
    sheet = Worksheet(utility=engineer.organisation, name="Transmission units, 115 kV and above", where="h_kv >= 115")
    rows = start(sheet, engineer, SOURCES)
    edits = []
    for cause, (severity, detection, action) in SCORED.items():
        row = next(row for row in rows if row.cause.startswith(cause))
        edits.append((row, row.snapshot()))
        row.severity = severity
        row.detection = detection
        row.action = action or row.action
    for row in (row for row in rows if row.mode.startswith("Solid Bushings")):
        edits.append((row, row.snapshot()))
        row.left_out = True
    sheet.save_as(engineer, edits, Action.CHANGED)
    own = Row(
        worksheet=sheet,
        number=len(rows) + 1,
        part=Part.WINDINGS,
        function="Carry current to the bushings",
        mode="Lead overheats",
        cause="A poor crimp",
        effect="Gassing, then an open circuit",
        detected_by="DGA; winding resistance",
        locations=[4],
        severity=7,
        detection=3,
    )
    sheet.save_as(engineer, [(own, {})], Action.CREATED)
