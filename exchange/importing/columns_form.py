"""The form that matches a file's columns to our items, and says how the file is written."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe

from exchange.files import FILES
from exchange.importing.kinds import Need, rules_for
from exchange.importing.options import Options
from exchange.importing.questions import DATE_ORDERS, DECIMALS
from exchange.importing.reconciling.forms import clean_whole_fleet, whole_fleet_fields
from exchange.importing.reconciling.plan import GONE
from exchange.importing.sheet import REFUSAL_HEADINGS, carried_as, key_of, mapping_problem
from exchange.models import Import
from population.models import Unit
from records.extras import is_extra
from records.value_types import Choice, Ratings

# The value of "Keep as an own column".
KEEP = "own"
# The empty rows that each list of settings offers.
SPARE_ROWS = 2
SMALL = {"class": "form-select form-select-sm"}


class ItemSelect(forms.Select):
    """A select whose options are rendered once for all the columns. A sheet may have a thousand."""

    def __init__(self, options: SafeString) -> None:
        super().__init__(SMALL)
        self.rendered = options

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen = format_html('<option value="{}"', value or "")
        options = mark_safe(self.rendered.replace(chosen, f"{chosen} selected"))
        return format_html(
            '<select name="{}"{}>{}</select>', name, flatatt(self.build_attrs(self.attrs, attrs)), options
        )


class ColumnsForm(forms.Form):
    keep_rest = forms.BooleanField(
        label="Keep all of these as own columns",
        required=False,
        help_text="An own column is private. You can search it, and filter or group reports by it.",
    )
    blanks = forms.CharField(
        label="Other words that mean empty",
        required=False,
        help_text="Separate them with semicolons. n/a, unknown, - and TBD always do.",
    )
    date_order = forms.ChoiceField(choices=[("", "As the file’s dates show"), *DATE_ORDERS], required=False)
    decimal = forms.ChoiceField(
        label="Decimal mark", choices=[("", "As the file’s numbers show"), *DECIMALS], required=False
    )
    ids_by_station = forms.BooleanField(
        label="Our IDs repeat from station to station",
        required=False,
        help_text="As when each has a T1. The station’s name is put before the ID.",
    )
    number_repeats = forms.BooleanField(
        label="Rows that share an ID are parallel units",
        required=False,
        help_text="The second T1 becomes “T1 (2)”.",
    )

    def __init__(self, job: Import, data: Any) -> None:
        self.kind = FILES[job.kind]
        self.before = Options(**job.options)
        super().__init__(data, initial=job.options | {"blanks": "; ".join(self.before.blanks)})
        self.items = rules_for(self.kind).columns
        self.columns = job.survey["columns"]
        self.ours = [(name, item.title) for name, item in self.items.items()]
        self.initial_names = [self.before.columns.get(column["heading"], column["name"]) for column in self.columns]
        self.present = {*self.initial_names, *self.before.constants}
        if not self.kind.has_units:
            del self.fields["number_repeats"]
        if self.kind.has_units and Unit.objects.filter(utility=job.utility, withdrawn=False).exists():
            self.fields |= whole_fleet_fields(self.before.complete)
        self._add_sheets(job.survey)
        self._add_columns()
        self._add_needs()
        self._add_constants()
        self._add_conditions()

    def _add_sheets(self, survey: dict[str, Any]) -> None:
        if others := [name for name in survey.get("sheets", ()) if name != survey.get("sheet")]:
            self.fields["more_sheets"] = forms.MultipleChoiceField(
                label="Load these sheets with it",
                help_text="Your choices for the columns apply wherever the headings are the same.",
                choices=[(name, name) for name in others],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )

    def _add_columns(self) -> None:
        choices = [("", "Do not load"), (KEEP, "Keep as an own column"), *self.ours]
        options = format_html_join("", '<option value="{}">{}</option>', choices)
        self.suggested: dict[int, str] = {}
        for place, (column, name) in enumerate(zip(self.columns, self.initial_names, strict=True)):
            self.fields[f"column_{place}"] = forms.ChoiceField(
                choices=choices, required=False, initial=KEEP if is_extra(name) else name, widget=ItemSelect(options)
            )
            if not name and column.get("suggested") and self._is_open(column["suggested"][0], self.present):
                self.suggested[place] = column["suggested"][0]
                self.fields[f"accept_{place}"] = forms.BooleanField(
                    required=False, widget=forms.CheckboxInput({"class": "form-check-input"})
                )

    def _add_needs(self) -> None:
        """Add a select of the unmatched headings, for each need that no column or suggestion meets."""
        pairs = enumerate(zip(self.columns, self.initial_names, strict=True))
        free = [(str(place), column["heading"]) for place, (column, name) in pairs if not name and column["samples"]]
        for need in rules_for(self.kind).needs:
            if not _met_by(need, self.present | set(self.suggested.values())):
                item = self.items[need.columns[0][0]]
                choices: list[Any] = [("", "Choose its column…"), *free]
                if isinstance(item.value_type, Choice):
                    choices.append(
                        ("The same for every row", [(f"={label}", label) for label in item.value_type.labels.values()])
                    )
                self.fields[f"need_{item.name}"] = forms.ChoiceField(
                    choices=choices,
                    required=False,
                    widget=forms.Select(SMALL | {"aria-label": f"Column for: {need.label}"}),
                )

    def _add_constants(self) -> None:
        given = [*self.before.constants.items(), *[("", "")] * SPARE_ROWS]
        self.constants = range(len(given))
        for index, (name, text) in enumerate(given):
            self.fields[f"set_{index}"] = forms.ChoiceField(
                label="Item", choices=[("", "—"), *self.ours], required=False, initial=name
            )
            self.fields[f"to_{index}"] = forms.CharField(label="Value", required=False, initial=text)

    def _add_conditions(self) -> None:
        places = {key_of(column["heading"]): str(place) for place, column in enumerate(self.columns)}
        given = [
            (how, places.get(key_of(heading), ""), value)
            for how in ("only", "skip")
            for heading, values in getattr(self.before, how).items()
            for value in values
        ]
        given += [("only", "", "")] * SPARE_ROWS
        self.conditions = range(len(given))
        headings = [("", "—"), *((str(place), column["heading"]) for place, column in enumerate(self.columns))]
        for index, (how, place, value) in enumerate(given):
            ways = [("only", "Load only the rows"), ("skip", "Leave out the rows")]
            self.fields[f"rows_{index}"] = forms.ChoiceField(label="Rows", choices=ways, required=False, initial=how)
            self.fields[f"whose_{index}"] = forms.ChoiceField(
                label="Whose column", choices=headings, required=False, initial=place
            )
            self.fields[f"holds_{index}"] = forms.CharField(label="Holds", required=False, initial=value)

    def _is_open(self, name: str, taken: set[str]) -> bool:
        return name not in taken or isinstance(self.items[name].value_type, Ratings)

    @cached_property
    def rows(self) -> dict[str, list[dict[str, Any]]]:
        """The columns in the page's groups: `suggested`, `matched`, `other` and `empty`."""
        groups: dict[str, list[dict[str, Any]]] = {"suggested": [], "matched": [], "other": [], "empty": []}
        for place, (column, name) in enumerate(zip(self.columns, self.initial_names, strict=True)):
            near = column["near"] if not name and column["near"] in self.items else None
            row = column | {"field": self[f"column_{place}"], "near": near and self.items[near].title}
            if place in self.suggested:
                row |= {"accept": self[f"accept_{place}"], "title": self.items[self.suggested[place]].title}
                groups["suggested"].append(row | {"why": column["suggested"][1]})
            elif name:
                groups["matched"].append(row)
            elif column["samples"]:
                groups["other"].append(row)
            else:
                groups["empty"].append(row)
        return groups

    @cached_property
    def needs(self) -> list[dict[str, Any]]:
        """What a first report needs, each `matched`, `suggested` or `missing`."""
        names = [self.suggested.get(place, name) for place, name in enumerate(self.initial_names)]
        needs = []
        for need in rules_for(self.kind).needs:
            matched = _met_by(need, self.present)
            met = matched or _met_by(need, {*self.present, *names})
            sources = [column["heading"] for column, name in zip(self.columns, names, strict=True) if name in met]
            sources += [f"“{text}” in every row" for name, text in self.before.constants.items() if name in met]
            if matched:
                state = "matched"
            elif met:
                state = "suggested"
            else:
                state = "missing"
            field = None if met else self[f"need_{need.columns[0][0]}"]
            needs.append({"need": need, "state": state, "sources": sources, "field": field})
        return needs

    def constant_rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{part}_{index}"] for part in ("set", "to")] for index in self.constants]

    def condition_rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{part}_{index}"] for part in ("rows", "whose", "holds")] for index in self.conditions]

    def clean(self) -> dict[str, Any]:
        clean_whole_fleet(self)
        if not self.errors:
            options = self.options()
            present = {*options.columns.values(), *options.constants}
            problem = mapping_problem(self.kind, options.columns, options.constants, options.columns, labels=True)
            if problem := problem or options_problem(options, present):
                raise forms.ValidationError(problem)
        return self.cleaned_data

    def options(self) -> Options:
        data = self.cleaned_data
        names = [data[f"column_{place}"] for place in range(len(self.columns))]
        constants = {data[f"set_{index}"]: data[f"to_{index}"] for index in self.constants if data[f"set_{index}"]}
        for name, answer in (
            (key.removeprefix("need_"), value) for key, value in data.items() if key.startswith("need_")
        ):
            if answer.startswith("="):
                constants[name] = answer[1:]
            elif answer:
                names[int(answer)] = self.columns[int(answer)].get("instead", {}).get(name, name)
        for place, name in self.suggested.items():
            if (
                (data[f"accept_{place}"] or "accept_all" in self.data)
                and not names[place]
                and self._is_open(name, set(names))
            ):
                names[place] = name
        columns = {
            column["heading"]: self._carried(column, name, before)
            for column, name, before in zip(self.columns, names, self.initial_names, strict=True)
        }
        chosen: dict[str, dict[str, list[str]]] = {"only": {}, "skip": {}}
        for index in (index for index in self.conditions if data[f"whose_{index}"]):
            heading = self.columns[int(data[f"whose_{index}"])]["heading"]
            chosen[data[f"rows_{index}"] or "only"].setdefault(heading, []).append(data[f"holds_{index}"])
        loaded = {key_of(heading) for heading, name in columns.items() if name}
        return replace(
            self.before,
            columns=columns,
            keep=[heading for heading in self.before.keep if key_of(heading) in loaded],
            constants=constants,
            only=chosen["only"],
            skip=chosen["skip"],
            units={name: unit for name, unit in self.before.units.items() if self._same_column(name, names)},
            blanks=[word.strip() for word in data["blanks"].split(";") if word.strip()],
            ids_by_station=data["ids_by_station"],
            number_repeats=data.get("number_repeats", False),
            date_order=data["date_order"] or None,
            decimal=data["decimal"] or None,
            more_sheets=data.get("more_sheets", []),
            complete=data.get("complete"),
            # Other rows or sheets may leave other units missing.
            answers={key: answer for key, answer in self.before.answers.items() if key != GONE},
        )

    def _same_column(self, name: str, names: list[str]) -> bool:
        """Return whether the item is still read from the same columns. A unit given for one may not suit another."""
        return [chosen == name for chosen in names] == [initial == name for initial in self.initial_names]

    def _carried(self, column: dict[str, Any], name: str, before: str) -> str:
        rest = self.cleaned_data["keep_rest"] and column["samples"] and column["heading"] not in REFUSAL_HEADINGS
        if name == KEEP or (rest and not name):
            return before if is_extra(before) else carried_as(column["heading"])
        return name


def options_problem(options: Options, present: set[str]) -> str | None:
    if options.number_repeats and "user_id" not in present:
        return "Parallel units are numbered by their ID. Match a column to (24) User identification number."
    if options.ids_by_station and not {"user_id", "station"} <= present:
        return "IDs that repeat from station to station need a column for the ID and one for the station."
    return None


def _met_by(need: Need, present: set[str]) -> set[str]:
    return {name for names in need.columns if set(names) <= present for name in names}
