"""Reports, through the database, against the day-by-day count of the same random records."""

import random
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest

from outage_log.choices import Verdict
from outage_log.models import LoggedOutage
from outage_log.triage import give_verdict
from population.ledger_sync import units_out_of_step
from population.omissions import Omission
from tests.population.counting import day_by_day as plain
from tests.population.counting.day_by_day import DAY, Question, before, first_day, matches, months_after, years
from tests.population.counting.entering import ask, enter, figures, load_files, set_window, table
from tests.population.counting.lives import LEAP_DAYS, TODAY, fleet
from tests.support import left_out, report

pytestmark = pytest.mark.slow

EVERYTHING = frozenset({"untanked", "overloaded", "out_of_scope"})
QUESTIONS = [
    Question(),
    Question(include=EVERYTHING),
    Question(period=((2016, 3), (2020, 2)), include=frozenset({"untanked"})),
    Question(window=((2017, 2), (2019, 11)), include=frozenset({"overloaded"})),
    Question(max_age=1, include=frozenset({"out_of_scope"})),
    Question(max_age=4, period=((2018, 12), (2030, 1)), include=EVERYTHING),
    Question(period=(None, (2019, 12)), window=((2016, 2), None), max_age=2),
    Question(period=((2020, 2), (2020, 2)), window=(None, (2020, 2)), max_age=3),
]
SIZE = 500


@pytest.fixture
def lives(cast):
    found = fleet(1, SIZE)
    enter(cast, [life.unit for life in found])
    return found


def row(counts):
    """The figures for some units, given each one's counted days and forms."""
    service = sum(years(days) for days, _ in counts)
    return sum(bool(days or forms) for days, forms in counts), float(service), sum(len(forms) for _, forms in counts)


@cache
def unit_row(life, question):
    return row([(life.service(question), life.failures(question))])


def by_station(lives, question):
    rows = {life.unit.serial: unit_row(life, question) for life in lives}
    return {serial: found for serial, found in rows.items() if found[0]}


def added(rows):
    return tuple(map(sum, zip(*rows, strict=True)))


def exactly(expected):
    return pytest.approx(expected, rel=0, abs=1e-9)


def test_every_unit_has_the_service_and_failures_of_the_day_by_day_count(cast, lives):
    for question in QUESTIONS:
        document, expected = ask(cast.north, question), by_station(lives, question)
        assert table(document) == expected, question
        assert figures(document["total"]) == exactly(added(expected.values())), question
        assert document["total"]["failures"]


def test_log_entries_are_the_same_time_off_whatever_their_verdict(cast):
    lives = [life for life in fleet(1, SIZE)[:250] if life.unit.log]
    enter(cast, [life.unit for life in lives])
    expected = {serial: found[1] for serial, found in by_station(lives, QUESTIONS[0]).items() if found[1]}
    without = [plain.Life(replace(life.unit, log=[]), TODAY) for life in lives]
    assert (
        sum(
            unit_row(one, QUESTIONS[0]) != unit_row(other, QUESTIONS[0])
            for one, other in zip(lives, without, strict=True)
        )
        > 30
    )
    # An entry would join a Form 2 of its day, and that report's days would then stand for the entry's.
    alone = {life.unit.serial for life in lives if not life.unit.forms}
    entries = LoggedOutage.objects.filter(unit__serial__in=alone)
    for verdict, together in ((Verdict.FORCED, False), (Verdict.SCHEDULED, True), (Verdict.PLANNED, False)):
        assert give_verdict(cast.engineer, entries, verdict, together=together).reports
        found = table(ask(cast.north, QUESTIONS[0]))
        assert {serial: each[1] for serial, each in found.items() if each[1]} == expected
    assert not list(units_out_of_step())


def test_every_year_of_example_3_agrees_with_the_day_by_day_count(cast, lives):
    for question in QUESTIONS[::2]:
        counts = defaultdict(lambda: defaultdict(lambda: ([], [])))
        for life in lives:
            for day in life.service(question):
                counts[day.year][life][0].append(day)
            for form in life.failures(question):
                counts[form.day.year][life][1].append(form)
        found = {int(year): each for year, each in table(ask(cast.north, question, "example3")).items() if any(each)}
        assert found == {year: row(units.values()) for year, units in counts.items()}, question


def test_each_utility_in_a_pooled_report_has_its_own_records_window(cast):
    windows = {cast.north: ((2016, 12), (2019, 2)), cast.south: ((2018, 2), None)}
    expected = {}
    for seed, (utility, window) in enumerate(windows.items(), 2):
        enter(cast, [life.unit for life in fleet(seed, 60)], utility)
        set_window(utility, window)
        expected[utility.name] = exactly(added(by_station(fleet(seed, 60), Question(window=window)).values()))
    assert table(report("rates", "--by", "utility")) == expected


def test_files_in_any_order_of_rows_give_the_day_by_day_count(cast):
    lives = [life for life in fleet(1, SIZE)[:200] if life.stays and all(each.removed for each in life.stays[:-1])]
    load_files("North", [life.unit for life in lives], random.Random(1))
    assert table(ask(cast.north, QUESTIONS[0])) == by_station(lives, QUESTIONS[0])


def test_adjoining_periods_add_up(cast, lives):
    rng = random.Random(1)
    months = [(year, month) for year in range(2015, 2022) for month in range(1, 13)]
    for others in ({}, {"window": ((2016, 2), (2020, 11)), "max_age": 3, "include": EVERYTHING}):
        cuts = sorted({months.index((2020, 3)), *rng.sample(range(1, len(months)), 4)})
        periods = zip([None, *(months[cut] for cut in cuts)], [*(months[cut - 1] for cut in cuts), None], strict=True)
        parts = defaultdict(list)
        for period in periods:
            for station, found in table(ask(cast.north, Question(period, **others))).items():
                parts[station].append(found[1:])
        whole = table(ask(cast.north, Question(**others)))
        assert {station: exactly(added(some)) for station, some in parts.items()} == {
            station: found[1:] for station, found in whole.items()
        }


def test_what_counts_and_what_is_left_out_add_up_to_everything_on_record(cast, lives):
    on_record = float(sum(years(life.on_record) for life in lives)), sum(len(life.unit.forms) for life in lives)
    for question in QUESTIONS:
        for name in ("rates", "example3"):
            document = ask(cast.north, question, name)
            assert added([figures(document["total"]), *left_out(document).values()])[1:] == exactly(on_record), question


def test_whatever_is_left_out_is_listed_under_the_first_reason_that_applies(cast, lives):
    question = Question(period=((2015, 12), (2020, 11)), window=((2016, 3), (2020, 2)), max_age=3)
    order = Omission.values
    rows = defaultdict(list)
    for life in lives:
        left = set(life.on_record)
        lost = life.excluded | {
            "outside_period": {day for day in left if not plain.within(day, question.period)},
            "outside_records_window": {day for day in left if not plain.within(day, question.window)},
            "past_age_cut_off": plain.days(life.cut_off(question), TODAY),
        }
        for why in order:
            if days := left & lost.get(why, set()):
                rows[why].append((1, float(years(days)), 0))
                left -= days
        for form in life.unit.forms:
            if objections := life.objections(form, question):
                rows[min(objections, key=order.index)].append((0, 0, 1))
        if not life.stays or len(life.stays) < len(life.unit.installations):
            rows["no_in_service_date"].append((1, 0, 0))
    assert set(order) - set(rows) == {
        "unmended",
        "forced_outage",
        "pending_transfer",
        "mva_not_stated",
        "age_unknown",
        "outside_mva_range",
    }
    assert left_out(ask(cast.north, question)) == {why: exactly(added(some)) for why, some in rows.items()}


def edges(life):
    """The name of each edge, with whether this unit's records are on it."""
    unit = life.unit
    yield "no dated installation", not life.stays
    yield "born on 29 February", life.born in LEAP_DAYS
    yield "a failure but no service", life.failures(Question()) and not life.service(Question())
    for start, end in life.off_spans:
        quarter = months_after(start, 3)
        yield "a span of three months", end == quarter
        yield "a span a day over three months", end == quarter + DAY
        yield "three months to a shorter month's end", quarter.day < start.day and end in (quarter, quarter + DAY)
    for stay in life.stays:
        yield f"in service to precision {len(stay.in_service)}", True
        yield (
            "removed on a date that starts first",
            stay.removed and first_day(stay.removed) < first_day(stay.in_service),
        )
        yield "ended by a failure before its removal", stay.removed and life.ends[stay] != stay.removed
        if stay.observed_from:
            yield f"observed late: {first_day(stay.observed_from) > first_day(stay.in_service)}", True
    for earlier, later in pairwise(life.stays):
        end, start = first_day(life.ends[earlier]), first_day(later.in_service)
        yield "installations that cross", start < end
        yield "installations that touch", start == end
        yield "a short gap", end < start <= months_after(end, 3)
        yield "installed again with no removal", earlier.removed is None
    spans = [
        (first_day(each.deenergized), first_day(each.reenergized)) for each in unit.deenergizations if each.reenergized
    ]
    spans += [(form.day, form.day + form.days_out * DAY) for form in unit.forms]
    short = [(start, end) for start, end in spans if start < end <= months_after(start, 3)]
    for start, end in short:
        yield "short spans that touch", any(end == low and high > months_after(start, 3) for low, high in short)
        yield "a short span at the first installation", life.born and start <= life.born < end
    for pause in unit.deenergizations:
        if not pause.reenergized and life.stays:
            yield f"open and followed: {before(pause.deenergized, life.stays[-1].in_service)}", True
    for form in unit.forms:
        when, candidates = form.failure_date, life.candidates(form.failure_date)
        stay = life.owner(when)
        yield f"a failure to precision {len(when)}", True
        yield "a failure today", form.day == TODAY and form in life.failures(Question())
        yield "a failure in no installation", not stay
        yield "a failure just after the end", stay and life.ends[stay] and before(life.ends[stay], when)
        yield "a failure just before the start", stay and before(when, stay.in_service)
        yield "a failure on an anniversary", any(form.day == life.cut_off(each) for each in QUESTIONS)
        yield "a failure on the day of untanking", form.day == life.untanked and not form.leaves_population
        yield "a failure after untanking", life.untanked and form.day > life.untanked
        yield "waiting and repair days", form.total_outage_days is None and form.waiting_days and form.repair_days
        yield "a total of no days", form.total_outage_days == 0 and form.waiting_days
        if len(candidates) > 1:
            yield f"two qualify and the earlier has it: {stay is candidates[0]}", True
            yield "two qualify on the later's date", matches(when, candidates[-1].in_service)
        if form.reason == plain.DEFECT:
            yield "a defect with days", form.total_outage_days
            yield "a defect with scrapping", form.disposition == plain.SCRAPPED
            yield "a defect with untanking", form.untanked
        else:
            yield f"ended by disposition {form.disposition if form.ends_service else None}", stay
            yield f"presumed {form.presumed_untanked}, stated {form.untanked}", True
            yield "untanked by the maker", form.untanked and form.repaired_by == plain.MAKER


def test_the_random_records_reach_every_edge():
    reached = Counter()
    for life in fleet(1, SIZE):
        for name, so in edges(life):
            reached[name] += bool(so)
    assert {name: count for name, count in reached.items() if count < 3} == {}
    assert len(reached) == 49
