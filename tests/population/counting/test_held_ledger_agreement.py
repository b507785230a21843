"""The ledger in memory against the day-by-day count, for every kind of reader, with saves between the reports."""

import random
from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from urllib.parse import urlencode

import numpy as np
import pytest

from core.memory import memory
from exchange.importing.undo import undo
from exchange.models import Import
from failures.models import Failure
from participants.models import Organisation
from population.counting import clock
from population.dossier import Dossier, read_dossiers
from population.models import Unit
from population.omissions import Omission
from population.scope import Scope, months
from population.writing import save
from reports.dimensions import AgeBands
from reports.engine.ages import by_year_and_age
from reports.selection import Selection
from tabular.partial_date import PartialDate
from tests.cast import client_of
from tests.population.counting import day_by_day as plain
from tests.population.counting import lives
from tests.population.counting.day_by_day import Life, Question, months_after, years
from tests.population.counting.entering import enter, figures, items, nameplate, records
from tests.population.counting.lives import TODAY, fleet
from tests.population.counting.test_upkeep import add, as_plain, attempt, edit, mark, restore, withdraw
from tests.support import left_out, load

pytestmark = pytest.mark.slow

VOLTAGES = (138.0, 230.0, 500.0, None)
RATINGS = ((30.0,), (40.0, 50.0), (100.0,), (300.0,), ())
# Who asks, and the utility that they choose.
READERS = [
    ("engineer", None),
    ("rival", None),
    ("maker", None),
    ("other_maker", None),
    ("analyst", None),
    ("analyst", "South"),
]
OWN_UTILITY = {"engineer": "North", "rival": "South"}
OWN_MAKE = {"maker": "Acme", "other_maker": "Bolt"}
GROUPINGS = ("year", "age_band", "voltage_class", "manufacturer", "station")
UNIT_FILTERS = {
    "": lambda transformer: True,
    "h_kv >= 230": lambda transformer: (transformer.kv or 0) >= 230,
    "h_kv != 230": lambda transformer: transformer.kv not in (230, None),
}
FORM_FILTERS = {
    "": lambda form: True,
    "total_outage_days >= 30": lambda form: (form.total_outage_days or 0) >= 30,
    "disposition = not stated": lambda form: form.disposition is None,
}
PERIODS = [(None, None), (None, None), ((2016, 3), (2020, 2)), ((2018, 12), (2030, 1)), (None, (2019, 12))]
WINDOWS = [((2017, 2), (2019, 11)), ((2016, 2), None), ((1950, 1), (2020, 2))]
MVA_RANGES = [(None, None)] * 3 + [(50, None), (None, 100), (30, 100)]


@dataclass
class Transformer:
    """What a unit's own records say. Nothing here comes from the ledger."""

    pk: int
    life: Life
    failure_keys: dict
    utility: Organisation
    maker: str
    kv: float | None
    mva: float | None
    is_spare: bool

    @property
    def window(self):
        return tuple(month and month.parts for month in (self.utility.records_from, self.utility.records_to))


def on_record(known_lives):
    transformers = []
    for dossier in read_dossiers(Unit.objects.filter(withdrawn=False).select_related("utility", "manufacturer")):
        unit = dossier.unit
        written = as_plain(dossier)
        if repr(written) not in known_lives:
            known_lives[repr(written)] = Life(written, TODAY)
        life = known_lives[repr(written)]
        keys = dict(zip(life.unit.forms, (failure.pk for failure in dossier.live(Failure)), strict=True))
        rating = max(unit.mva or (), default=None)
        plate = (unit.manufacturer.name, unit.h_kv, rating, unit.spare)
        transformers.append(Transformer(unit.pk, life, keys, unit.utility, *plate))
    return transformers


@dataclass
class Request:
    person: str
    utility: str | None = None
    maker: str | None = None
    by: str = "year"
    unit_filter: str = ""
    form_filter: str = ""
    mva_range: tuple = (None, None)
    question: Question = field(default_factory=Question)

    @classmethod
    def random(cls, rng, person, utility, by):
        include = frozenset(name for name in ("untanked", "overloaded", "out_of_scope") if rng.random() < 0.5)
        return cls(
            person,
            utility,
            None if person in OWN_MAKE else rng.choice([None, None, None, "Acme", "Bolt"]),
            by,
            rng.choice(["", *UNIT_FILTERS]),
            rng.choice(["", "", *FORM_FILTERS]),
            rng.choice(MVA_RANGES),
            Question(rng.choice(PERIODS), max_age=rng.choice([None, None, None, 2, 4, 6]), include=include),
        )

    @property
    def query(self):
        first, last = (month and PartialDate(*month) for month in self.question.period)
        given = {"by": self.by, "from": first, "to": last, "max_age": self.question.max_age}
        given |= dict(zip(("mva_over", "mva_up_to"), self.mva_range, strict=True))
        given["where"] = " and ".join(filter(None, (self.unit_filter, self.form_filter)))
        for parameter, name in (("utility", self.utility), ("manufacturer", self.maker)):
            given[parameter] = name and Organisation.objects.get(name=name).uid
        given |= {f"include_{name}": "on" for name in self.question.include}
        return urlencode({name: value for name, value in given.items() if value})

    def selects(self, transformer):
        utility = OWN_UTILITY.get(self.person, self.utility)
        maker = OWN_MAKE.get(self.person, self.maker)
        is_theirs = utility in (None, transformer.utility.name) and maker in (None, transformer.maker)
        return is_theirs and UNIT_FILTERS[self.unit_filter](transformer)

    def rating_objections(self, transformer):
        over, up_to = self.mva_range
        if over is None and up_to is None:
            return set()
        if transformer.mva is None:
            return {"mva_not_stated"}
        if (over and transformer.mva <= over) or (up_to and transformer.mva > up_to):
            return {"outside_mva_range"}
        return set()

    def group(self, transformer, day):
        if self.by == "year":
            return str(day.year)
        if self.by == "age_band":
            return "5" if day >= months_after(transformer.life.born, 60) else "0"
        if self.by == "voltage_class":
            return f"{transformer.kv:g}" if transformer.kv else "Not stated"
        if self.by == "manufacturer":
            return transformer.maker
        if self.person in OWN_MAKE and not transformer.utility.shares_details:
            return "Not stated or not shared"
        if self.person in OWN_UTILITY or self.utility:
            return transformer.life.unit.serial
        return f"{transformer.life.unit.serial} ({transformer.utility.name})"


class Tally:
    """The years of each unit, and the Form 2 reports, that make one row."""

    def __init__(self):
        self.years = Counter()
        self.failures = set()

    @property
    def figures(self):
        return pytest.approx((len(self.years), float(self.years.total()), len(self.failures)), rel=0, abs=1e-9)


class Answer:
    """A report's total, rows and Left out, counted day by day."""

    def __init__(self, request, transformers):
        self.request = request
        self.total = Tally()
        self.groups = defaultdict(Tally)
        self.left_out = defaultdict(Tally)
        for transformer in filter(request.selects, transformers):
            question = replace(request.question, window=transformer.window)
            self._add_service(transformer, question)
            self._add_forms(transformer, question)

    def _add_service(self, transformer, question):
        life = transformer.life
        lost = {why: days for why, days in life.excluded.items() if why not in question.include}
        lost |= dict.fromkeys(self.request.rating_objections(transformer), life.on_record)
        lost["outside_period"] = {day for day in life.on_record if not plain.within(day, question.period)}
        lost["outside_records_window"] = {day for day in life.on_record if not plain.within(day, question.window)}
        lost["past_age_cut_off"] = plain.days(life.cut_off(question), TODAY)
        counted = set(life.on_record)
        for why in Omission.values:
            if days := counted & lost.get(why, set()):
                self.left_out[why].years[transformer.pk] += years(days)
                counted -= days
        lacks_date = not life.stays or len(life.stays) < len(life.unit.installations)
        if lacks_date and not transformer.is_spare:
            self.left_out["no_in_service_date"].years[transformer.pk] += 0
        by_group = defaultdict(list)
        for day in counted:
            by_group[self.request.group(transformer, day)].append(day)
        for group, days in by_group.items():
            served = years(days)
            self.total.years[transformer.pk] += served
            self.groups[group].years[transformer.pk] += served

    def _add_forms(self, transformer, question):
        for form in filter(FORM_FILTERS[self.request.form_filter], transformer.life.unit.forms):
            key = transformer.failure_keys[form]
            objections = transformer.life.objections(form, question) | self.request.rating_objections(transformer)
            if objections:
                self.left_out[min(objections, key=Omission.values.index)].failures.add(key)
                continue
            for tally in (self.total, self.groups[self.request.group(transformer, form.day)]):
                tally.years[transformer.pk] += 0
                tally.failures.add(key)


def check_report(browser, request, answer):
    response = browser.get(f"/reports/rates.json?{request.query}")
    assert response.status_code == 200, request
    document = response.json()
    rows = {row["group"]: figures(row) for row in document["rows"] if any(figures(row))}
    if request.by == "age_band":
        rows = {label.split()[0]: row for label, row in rows.items()}
    assert rows == {group: tally.figures for group, tally in answer.groups.items()}, request
    assert figures(document["total"]) == answer.total.figures, request
    assert left_out(document) == {why: tally.figures for why, tally in answer.left_out.items()}, request


def listed(browser, url):
    """The rows of every page of a list."""
    table = browser.get(url).context["table"]
    rows = list(table.page.object_list)
    for number in table.paginator.page_range[1:]:
        rows += browser.get(f"{url}&page={number}").context["table"].page.object_list
    return rows


def check_records(browser, request, narrowed, tally):
    url = f"/reports/rates/records/?{request.query}&{urlencode(narrowed)}"
    sort = "-service" if len(tally.years) % 2 else "service"
    units = [(row.record.pk, row.record.service) for row in listed(browser, f"{url}&show=units&sort={sort}")]
    in_order = sorted(sorted(tally.years), key=tally.years.get, reverse=sort == "-service")
    assert units == [(key, float(tally.years[key])) for key in in_order], (request, narrowed)
    failures = listed(browser, f"{url}&show=failures")
    assert sorted(row.record.pk for row in failures) == sorted(tally.failures), (request, narrowed)
    assert {row.get_cell("standing") for row in failures} <= {"No" if "left_out" in narrowed else "Yes"}


def check_drill_downs(browser, request, answer, rng):
    if answer.groups and request.by != "station":
        group = rng.choice(sorted(answer.groups))
        check_records(browser, request, {f"in_{request.by}": group}, answer.groups[group])
    else:
        check_records(browser, request, {}, answer.total)
    if answer.left_out:
        why = rng.choice(sorted(answer.left_out))
        check_records(browser, request, {"left_out": why}, answer.left_out[why])


def check_failure_list(browser, person, transformers):
    answer = Answer(Request(person), transformers)
    counted = sorted(answer.total.failures)
    others = sorted(key for tally in answer.left_out.values() for key in tally.failures)
    assert counted and others
    for choice, keys in (("yes", counted), ("no", others)):
        assert sorted(row.record.pk for row in listed(browser, f"/failures/?counts={choice}")) == keys
    rows = listed(browser, "/failures/?sort=standing")
    assert [row.get_cell("standing") for row in rows] == ["Yes"] * len(counted) + ["No"] * len(others)
    assert sorted(row.record.pk for row in rows[: len(counted)]) == counted


def enter_pool(cast, rng, size):
    dossiers = []
    for life in fleet(7, size):
        plate = {"manufacturer": rng.choice([cast.acme, cast.bolt]), "h_kv": rng.choice(VOLTAGES)}
        plate["mva"] = rng.choice(RATINGS)
        dossier = Dossier.new(rng.choice([cast.north, cast.south]), nameplate(life.unit) | plate)
        for model, values in records(replace(life.unit, log=[])):
            dossier.add(model, values)
        dossiers.append(dossier)
    save(cast.admin, dossiers)
    return [dossier.unit.pk for dossier in dossiers if dossier.records]


def add_failure(dossier, rng):
    dossier.add(Failure, items(lives.random_form(rng, lives.any_day(rng))))


def edit_nameplate(dossier, rng):
    maker = rng.choice(list(Organisation.objects.makers().order_by("name")))
    dossier.put(dossier.unit, {"h_kv": rng.choice(VOLTAGES), "mva": rng.choice(RATINGS), "manufacturer": maker})


def saves(cast, rng, unit_keys):
    """Change the records in one way after another, and yield after each."""

    north = Unit.objects.filter(utility=cast.north, pk__in=unit_keys)

    def change(how, keys):
        assert sum(attempt(key, how, rng) for key in keys), how.__name__

    yield
    for how in (add_failure, edit_nameplate):
        # One utility's alone, so that the other's rows are kept from before.
        change(how, rng.sample(list(north.order_by("pk").values_list("pk", flat=True)), 6))
        yield
    for how in (edit, add, mark):
        change(how, rng.sample(unit_keys, 5))
    yield
    withdrawn = rng.sample(unit_keys, 12)
    change(withdraw, withdrawn)
    yield
    change(restore, withdrawn)
    yield
    register = [
        {"manufacturer": maker, "serial": serial, "station": serial, "h_kv": 230, "mva": 60, "in_service": "2015-02-28"}
        for serial, maker in (("L1", "Acme"), ("L2", "Bolt"))
    ]
    load("population", "South", register)
    load("failures", "South", [{"serial": "L1", "failure_date": "2019-02-28", "reason": 1}])
    yield
    for job in Import.objects.order_by("-pk"):
        undo(job, cast.admin)
    yield
    for utility, window in zip((cast.north, cast.south), rng.sample(WINDOWS, 2), strict=True):
        utility.records_from, utility.records_to = (month and PartialDate(*month) for month in window)
        utility.shares_details = not utility.shares_details
        utility.save()
        yield


@pytest.mark.parametrize("seed", [1])
def test_every_reader_gets_the_day_by_day_count_after_every_kind_of_save(cast, monkeypatch, seed):
    rng = random.Random(seed)
    unit_keys = enter_pool(cast, rng, 48)
    browsers = {person: client_of(person) for person, _ in READERS}
    known_lives = {}
    earlier = {}
    reasons = set()
    failures = 0
    monkeypatch.setattr("records.views.PAGE_SIZE", 12)
    for turn, _ in enumerate(saves(cast, rng, unit_keys)):
        transformers = on_record(known_lives)
        for place, reader in enumerate(READERS):
            # Half of the readers ask again what they asked before the save, so its answer is in memory.
            if reader not in earlier or (turn + place) % 2:
                earlier[reader] = Request.random(rng, *reader, GROUPINGS[(turn + place) % len(GROUPINGS)])
            request = earlier[reader]
            answer = Answer(request, transformers)
            check_report(browsers[request.person], request, answer)
            if place == turn % len(READERS):
                check_drill_downs(browsers[request.person], request, answer, rng)
            reasons |= answer.left_out.keys()
            failures += len(answer.total.failures)
    assert set(Omission.values) - reasons <= {"unmended", "forced_outage", "pending_transfer", "age_unknown"}
    assert failures > 100

    everything = Request("analyst")
    total = Answer(everything, transformers).total
    assert len(total.years) > 2 * 12
    check_records(browsers["analyst"], everything, {}, total)
    for person in ("engineer", "maker"):
        check_failure_list(browsers[person], person, transformers)


def test_a_memory_too_small_for_the_ledger_gives_the_same_figures(cast, settings):
    rng = random.Random(3)
    enter_pool(cast, rng, 20)
    transformers = on_record({})
    memory.clear()
    # Nothing fits, and then only some things do.
    for megabytes in (0, 0.012):
        settings.MEMORY_MB = megabytes
        for (person, utility), by in zip(READERS, GROUPINGS, strict=False):
            request = Request.random(rng, person, utility, by)
            check_report(client_of(person), request, Answer(request, transformers))
            assert memory.size <= megabytes * 2**20
    assert memory.size


def born_in_february():
    for birthday in ((2015, 2, 1), (2015, 2, 15), (2015, 2, 28), (2016, 2, 15), (2016, 2, 28), (2016, 2, 29)):
        days = [date(year, 2, day) for year in (2019, 2020) for day in (14, 15, 27, 28)] + [date(2020, 2, 29)]
        forms = [plain.Form2(day.timetuple()[:3]) for day in days]
        for removed in (None, (2020, 2, 28), (2020, 1, 1)):
            yield Life(plain.Unit(f"F{birthday}{removed}", [plain.Installation(birthday, removed)], [], forms), TODAY)


def test_each_year_and_age_has_the_service_and_failures_of_the_day_by_day_count(cast):
    some = [*born_in_february(), *fleet(1, 40)]
    enter(cast, [life.unit for life in some])
    for question, starts in (
        (Question(), tuple(range(8))),
        (Question(period=((2016, 3), (2020, 2)), max_age=4), (0, 1, 3)),
        (Question(period=((2020, 2), (2020, 12))), (0, 4, 5)),
    ):
        served = defaultdict(list)
        failed = Counter()
        for life in (life for life in some if life.born):
            anniversaries = [months_after(life.born, 12 * age) for age in starts[1:]]
            for day in life.service(question):
                served[bisect_right(anniversaries, day), day.year].append(day)
            for form in life.failures(question):
                failed[bisect_right(anniversaries, form.day), form.day.year] += 1
        first_year = min(year for _, year in [*served, *failed])

        period = months(*(month and PartialDate(*month) for month in question.period))
        selection = Selection(cast.engineer, Scope(period, question.max_age))
        failures, ticks = by_year_and_age(selection.service(), selection.failures(), AgeBands("age", "Age", starts))
        assert {
            (band, first_year + column): Fraction(int(ticks[band, column]), clock.YEAR)
            for band, column in np.argwhere(ticks).tolist()
        } == {cell: years(days) for cell, days in served.items()}
        assert {
            (band, first_year + column): failures[band, column] for band, column in np.argwhere(failures).tolist()
        } == failed
