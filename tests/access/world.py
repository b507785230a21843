"""A pool in which everything of North's holds a word that nobody else should ever see."""

from types import SimpleNamespace
from uuid import UUID

from django.core.files.uploadedfile import SimpleUploadedFile

from exchange.models import Import, SavedMapping, Token
from failures.attachments import attach
from failures.models import Attachment, Concurrence, Failure
from failures.replacing import Fate, replace_unit
from outage_log.models import LoggedOutage, Rule
from participants.models import Invitation, User
from planning.actions.models import Action
from planning.ageing.models import Factor, Series, Term
from planning.condition.models import Assessment
from planning.mechanisms.models import Row, Worksheet
from planning.oil.models import OilSample
from planning.replacement.models import Plan as ReplacementPlan
from planning.spares.models import Group
from population.bulk_edit import Plan, carry_out, preview
from population.models import BulkEdit, Deenergization, Installation, Proposal, Unit
from reports.models import Edition, SavedReport
from tabular.partial_date import PartialDate
from tests.population.extras import put
from tests.support import command, load, submit, upload

# Hidden from North's maker too, since North does not share details.
PRIVATE = "zzprivate"
# Known to North and to Acme, which built the unit.
SHARED = "zzshared"
# South's, which North must not learn through the transfer between them.
RIVALS = "zzrival"


def plant(cast, signed_in):
    cast.north.name = f"North {SHARED}"
    cast.north.save()
    north, engineer, maker = cast.north.name, signed_in("engineer"), signed_in("maker")
    User.objects.filter(organisation=cast.north).update(email=f"{PRIVATE}@example.org")
    colleague = User.objects.create(username=f"{PRIVATE}-colleague", role="engineer", organisation=cast.north)
    Token.issue(cast.engineer, f"{PRIVATE} token")
    _others(north)

    serial = f"{SHARED}-1"
    private = {
        "station": f"{PRIVATE} station",
        "user_id": f"{PRIVATE}-id",
        "field_tests": 13,
        "field_tests_other": PRIVATE,
    }
    box = {"ltc_type": "other", "ltc_type_other": PRIVATE}
    load(
        "population",
        north,
        [
            {"serial": serial, "plant": SHARED, **box, "h_kv": 765, "mva": 777, "in_service": "1985", **private},
            {"serial": f"{PRIVATE}-withdrawn", "in_service": "1985"},
            {"serial": "2", "manufacturer": f"{PRIVATE} Works", "in_service": "1985", **private, "user_id": ""},
        ],
    )
    load("outages", north, [{"serial": serial, "deenergized": "1986", "reenergized": "1987", "note": PRIVATE}])
    words = {"details": PRIVATE, "causes": 24, "causes_other": PRIVATE, "locations": 23, "locations_other": PRIVATE}
    years = (1993, 1994, 1995)
    load(
        "failures",
        north,
        [{"serial": serial, "failure_date": y, "reason": 1, "reference": f"{PRIVATE}{y}", **words} for y in years],
    )
    engineer.post(f"/units/{Unit.objects.get(serial__endswith='withdrawn').uid}/withdraw/", {"version": 1})
    unit = Unit.objects.get(serial=serial)
    plain, asked, disputed = Failure.objects.filter(unit=unit).order_by("failure_date")
    attach(colleague, plain, [SimpleUploadedFile(f"{PRIVATE}.txt", PRIVATE.encode())])
    for failure in (asked, disputed):
        submit(engineer, f"/failures/{failure.uid}/invite/", invitation=SHARED)
    waiting, dispute = Concurrence.objects.order_by("pk")
    submit(maker, f"/concurrences/{dispute.uid}/answer/", answer="dispute", causes=["1"], comment=SHARED)
    submit(maker, f"/units/{unit.uid}/propose/", plant=f"{SHARED} proposed")
    signed_in("manager").post(
        f"/organisations/{cast.north.uid}/invite/", {"email": f"{PRIVATE}.new@example.org", "role": "viewer"}
    )
    load("population", "South", [{"serial": "sold", "station": RIVALS, "in_service": "1980", "removed": "1981"}])
    load("population", north, [{"serial": "sold", "plant": PRIVATE, "in_service": "1985", **private, "user_id": ""}])
    unit_replacement = _plant_replacement(cast)
    _plant_log(north, serial)
    register = (
        f"manufacturer,serial,station,{PRIVATE} heading,in_service\nAcme,{PRIVATE}-new,{PRIVATE},{PRIVATE},1990\n"
    )
    register += f"Acme,{PRIVATE}-bad,,,soon\n"
    draft = upload(engineer, "population", register, f"{PRIVATE}.csv")
    submit(engineer, f"{draft}columns/")
    engineer.post(f"{draft}save-mapping/", {"name": PRIVATE})
    load("outages", north, [{"serial": serial, "deenergized": "1988", "reenergized": "1988"}])
    engineer.post(f"/reports/rates/save/?where=station={PRIVATE}", {"name": PRIVATE, "shared": "on"})
    table = "year,failures,exposure\n1993,1,90\n1994,2,90\n1995,1,90"
    submit(engineer, "/spares/new/", name=f"{PRIVATE} spares", h_kv=765, on_hand=2, table=table)
    plan = submit(engineer, "/replacement/new/", name=f"{PRIVATE} plan", units=1).url
    submit(engineer, f"{plan}pin/", unit=unit.uid, decision="Excluded", reason=PRIVATE)
    ageing, hot_spots = f"/units/{unit.uid}/ageing", SimpleUploadedFile(f"{PRIVATE}.csv", b"hours,hot_spot\n9,99\n")
    submit(engineer, f"{ageing}/series/", file=hot_spots, paper=1, begins=1999, note=PRIVATE)
    submit(engineer, f"{ageing}/factor/", name=PRIVATE, effect=1, years=2)
    submit(engineer, f"{ageing}/term/", name=PRIVATE, family=1, typical=70)
    worksheet = submit(engineer, "/fmea/new/", name=f"{PRIVATE} FMEA", sources=[]).url
    submit(engineer, f"{worksheet}add/", part="core", mode=f"{PRIVATE} mode", locations=[23])
    found = {"condition": "red", "note": PRIVATE, "consequence": 10**6, "electrical": 1, "importance": 5}
    load("assessments", north, [{"serial": serial, "assessed": "2001", **found}])
    submit(engineer, f"/risk/parameters/{cast.north.uid}/", discount="5")
    acting = f"/units/{unit.uid}/actions/new/?origin=failure&record={disputed.uid}"
    submit(engineer, acting, what=PRIVATE, assigned_to=colleague.username)
    gassing = {"ch4": 150, "c2h4": 400, "c2h2": "<1", "furan_2fal": 1, "laboratory": PRIVATE, "reference": PRIVATE}
    load("oil", north, [{"serial": serial, "sampled": "2001-06-01", "note": PRIVATE, **gassing}])
    _plant_extras(cast, unit, plain)
    command("edition", "publish", "--from", 1990, "--to", 1999)
    return SimpleNamespace(
        unit=unit,
        installation=Installation.objects.get(unit=unit),
        deenergization=Deenergization.objects.earliest("pk"),
        draft=Import.objects.get(stage="checked"),
        loaded=Import.objects.first(),
        saved_report=SavedReport.objects.get(),
        mapping=SavedMapping.objects.get(),
        failure=plain,
        disputed_failure=disputed,
        attachment=Attachment.objects.get(),
        waiting=waiting,
        dispute=Concurrence.objects.get(pk=dispute.pk),
        proposal=Proposal.objects.get(),
        pending=Unit.objects.awaiting_transfer().get(),
        spares_group=Group.objects.get(),
        replacement=ReplacementPlan.objects.get(),
        unit_replacement=unit_replacement,
        series=Series.objects.get(),
        factor=Factor.objects.get(),
        term=Term.objects.get(),
        worksheet=Worksheet.objects.get(),
        worksheet_row=Row.objects.get(),
        assessment=Assessment.objects.get(),
        action=Action.objects.get(),
        oil_sample=OilSample.objects.get(),
        edition=Edition.objects.get(),
        bulk_edit=BulkEdit.objects.get(),
        entry=LoggedOutage.objects.earliest("pk"),
        log_rule=Rule.objects.get(),
        north=cast.north,
        acme=cast.acme,
        colleague=colleague,
        invitation=Invitation.objects.get(),
        token=Token.objects.get(name__startswith=PRIVATE),
    )


def _plant_replacement(cast):
    works = {"manufacturer": f"{PRIVATE} Works"}
    place = {"station": f"{PRIVATE} yard", "in_service": "2000"}
    load("population", cast.north.name, [{**works, "serial": f"{PRIVATE}-replaced", **place}])
    old = Unit.objects.get(serial=f"{PRIVATE}-replaced")
    dates = {"removed": PartialDate(2005), "in_service": PartialDate(2005)}
    return replace_unit(cast.engineer, old, {**works, "serial": f"{PRIVATE}-successor"}, fate=Fate.OTHER, **dates)


def _plant_log(north, serial):
    """An entry that waits, a long one that a rule decides, and one that is part of a Form 2."""
    words = dict.fromkeys(("kind", "component", "cause", "action", "details"), PRIVATE)
    entries = [
        {"start": "1991-03-04 05:06", "reference": f"{PRIVATE}-waiting"},
        {"start": "1992-01-04 05:06", "end": "1992-09-04 07:08", "cause": f"{PRIVATE} rebuild"},
        {"start": "1993-03-04 05:06", "end": "1993-03-04 07:08", "reference": f"{PRIVATE}1993", "verdict": "forced"},
    ]
    command("triage", "rule", "--contains", f"cause={PRIVATE} rebuild", "--verdict", "not-a-failure", "--org", north)
    load("log", north, [{"serial": serial, **words, **each} for each in entries])


def _plant_extras(cast, unit, failure):
    """Kept text and own columns, whose headings are private too."""
    put(unit, {"kept:cooling": PRIVATE})
    put(Installation.objects.get(unit=unit), {"kept:fluid_processing": PRIVATE})
    put(failure, {"kept:results": PRIVATE, f"own:{PRIVATE} weather": PRIVATE})
    plan = Plan(cast.north, Unit, [(unit.pk, unit.uid)], {f"own:{PRIVATE} region": PRIVATE}, PRIVATE)
    carry_out(cast.engineer, plan, UUID(preview(cast.engineer, plan).fingerprint))
    unit.refresh_from_db()
    failure.refresh_from_db()


def _others(north):
    """Enough of a pool to publish, and something of their own for the outsiders to look at."""
    for name in ("East", "West"):
        command("org", "add", name, "--kind", "utility", "--records-from", "1950")
    for name in ("South", "East", "West"):
        units = [
            {"manufacturer": maker, "serial": name, "h_kv": 230, "mva": 99, "in_service": "1980"}
            for maker in ("Acme", "Bolt", "Coil")
        ]
        load("population", name, units)
        load(
            "failures",
            name,
            [{"manufacturer": "Bolt", "serial": name, "failure_date": "1995", "reason": 1, "locations": 5}],
        )
    for name in (north, "South", "East", "West"):
        command("returns", "confirm", name, "--through", "1999")


def add_more(world):
    """More of everything, in units that neither outsider has any part in."""
    more = {"manufacturer": "Coil", "serial": "more"}
    load(
        "population",
        world.north.name,
        [more | {"h_kv": 230, "mva": 99, "station": "More", "in_service": "1970"}, more | {"serial": "x"}],
    )
    load("outages", world.north.name, [more | {"deenergized": "1975", "reenergized": "1977"}])
    load(
        "failures",
        world.north.name,
        [more | {"failure_date": 1990 + reason, "reason": reason, "locations": 5} for reason in (1, 2, 3)],
    )
    # And of a unit that Acme built, since its maker has no part in an assessment.
    assessed = {"assessed": "2003", "condition": "yellow"}
    load("assessments", world.north.name, [more | assessed, {"serial": world.unit.serial, **assessed}])
    tripped = {"start": "1996-05-06 07:08", "end": "1996-05-07 09:10", "kind": "Forced"}
    load("log", world.north.name, [more | tripped, {"serial": world.unit.serial, **tripped}])
    sampled = {"sampled": "2003-06-01", "h2": 500}
    load("oil", world.north.name, [more | sampled, {"serial": world.unit.serial, **sampled}])
