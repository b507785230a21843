"""The forms of the import pages. Those that say how to read a file return an `Options`."""

from dataclasses import replace
from typing import Any

from django import forms

from exchange.files import FILES
from exchange.importing.options import Options
from exchange.importing.parse_rows import UNITS_OF
from exchange.importing.sheet import mapping_problem
from exchange.models import Import
from participants.models import Organisation, User
from records.value_types import Choice
from tabular.errors import FileError
from tabular.limits import MAX_MB, check_size

DATE_ORDERS = [("dmy", "Day first: 03/04 is 3 April"), ("mdy", "Month first: 03/04 is March 4")]
DECIMALS = [(".", "A point: 1,250 is over a thousand"), (",", "A comma: 1,250 is one and a quarter")]
EMPTY = "(empty)"
CONSTANTS = 3


class UploadForm(forms.Form):
    kind = forms.ChoiceField(
        label="What is in it?",
        choices=[(name, each.title) for name, each in FILES.items()],
        widget=forms.RadioSelect,
        initial="population",
    )
    file = forms.FileField(
        help_text=f"CSV, TSV, XLSX, XLS or ODS, up to {MAX_MB} MB. Only your own organisation can see it."
    )

    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args)
        if user.organisation is None:
            self.fields["utility"] = forms.ModelChoiceField(
                Organisation.objects.visible_to(user).utilities(), to_field_name="uid"
            )

    def clean_file(self) -> Any:
        try:
            check_size(self.cleaned_data["file"].size)
        except FileError as error:
            raise forms.ValidationError(str(error)) from None
        return self.cleaned_data["file"]


class TableLocationForm(forms.Form):
    """Asks where the table is in the file: its sheet, header row and encoding."""

    sheet = forms.ChoiceField(required=False)
    header_row = forms.IntegerField(required=False, min_value=1, max_value=10**7)
    encoding = forms.CharField(required=False, max_length=30)

    def __init__(self, job: Import, data: Any) -> None:
        super().__init__(data, initial=job.options)
        self.fields["sheet"].choices = [(name, name) for name in job.survey.get("sheets", ())]  # type: ignore[attr-defined]
        del self.fields["encoding" if job.survey.get("sheets") else "sheet"]
        for name, field in self.fields.items():
            field.widget.attrs["placeholder"] = job.survey.get(name) or ""

    def options(self) -> Options:
        given: dict[str, Any] = {name: value or None for name, value in self.cleaned_data.items()}
        return Options(**given)


class ColumnsForm(forms.Form):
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

    def __init__(self, job: Import, data: Any) -> None:
        self.job, self.kind, self.before = job, FILES[job.kind], Options(**job.options)
        super().__init__(data, initial=job.options | {"blanks": "; ".join(self.before.blanks)})
        ours = [(name, item.title) for name, item in self.kind.columns.items()]
        select = forms.Select({"class": "form-select form-select-sm"})
        for place, column in enumerate(job.survey["columns"]):
            chosen = self.before.columns.get(column["heading"], column["name"])
            self.fields[f"column_{place}"] = forms.ChoiceField(
                choices=[("", "Do not load"), *ours], required=False, initial=chosen, widget=select
            )
        given = list(self.before.constants.items())
        self.constants = range(max(CONSTANTS, len(given) + 1))
        for index in self.constants:
            name, text = given[index] if index < len(given) else ("", "")
            self.fields[f"set_{index}"] = forms.ChoiceField(
                label="Item", choices=[("", "—"), *ours], required=False, initial=name
            )
            self.fields[f"to_{index}"] = forms.CharField(label="Value", required=False, initial=text)

    def rows(self) -> list[dict[str, Any]]:
        def near(column: Any) -> str | None:
            return self.kind.columns[column["near"]].title if column["near"] and not column["name"] else None

        return [
            column | {"field": self[f"column_{place}"], "near": near(column)}
            for place, column in enumerate(self.job.survey["columns"])
        ]

    def constant_rows(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"set_{index}"], self[f"to_{index}"]) for index in self.constants]

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            options = self.options()
            if problem := mapping_problem(self.kind, options.columns, options.constants):
                raise forms.ValidationError(problem)
        return self.cleaned_data

    def options(self) -> Options:
        data = self.cleaned_data
        return replace(
            self.before,
            columns={
                column["heading"]: data[f"column_{place}"] for place, column in enumerate(self.job.survey["columns"])
            },
            constants={data[f"set_{index}"]: data[f"to_{index}"] for index in self.constants if data[f"set_{index}"]},
            blanks=[word.strip() for word in data["blanks"].split(";") if word.strip()],
            ids_by_station=data["ids_by_station"],
            date_order=data["date_order"] or None,
            decimal=data["decimal"] or None,
        )


class AnswersForm(forms.Form):
    """Asks about the values that the last check could not read, and shows the words matched so far."""

    def __init__(self, job: Import, data: Any) -> None:
        super().__init__(data)
        self.kind, self.before = FILES[job.kind], Options(**job.options)
        for name, example in job.outcome["questions"].items():
            if name in self.kind.columns:
                item = self.kind.columns[name]
                units = [(unit, unit) for unit in UNITS_OF[type(item.value_type)][:2]]
                label = f"{item.title}: what is “{example}” in?"
                self.fields[name] = forms.ChoiceField(
                    label=label, choices=units, widget=forms.RadioSelect, required=False
                )
                continue
            label = f"“{example}” can be read two ways. " + (
                "Which comes first?" if name == "date_order" else "What is the decimal mark?"
            )
            choices = DATE_ORDERS if name == "date_order" else DECIMALS
            self.fields[name] = forms.ChoiceField(
                label=label, choices=choices, widget=forms.RadioSelect, required=False
            )
        answered = [
            {"column": name, "word": word, "means": ours or EMPTY}
            for name, words in self.before.words.items()
            for word, ours in words.items()
        ]
        known = {(each["column"], each["word"]) for each in answered}
        self.words = [each for each in job.outcome["words"] if (each["column"], each["word"]) not in known] + answered
        for index, word in enumerate(self.words):
            self.fields[f"word_{index}"] = self._field(word)

    def _field(self, word: dict[str, Any]) -> forms.Field:
        kind, means = self.kind.columns[word["column"]].value_type, word.get("means")
        if isinstance(kind, Choice):
            offered, first = [*kind.labels.values(), EMPTY], "Refuse these rows"
        elif word["column"] == "manufacturer" and (word.get("near") or means):
            offered, first = [word.get("near") or str(means)], "A different manufacturer"
        else:
            attributes = {
                "class": "form-control form-control-sm",
                "list": "empty",
                "placeholder": f"The right value, or {EMPTY}",
            }
            return forms.CharField(required=False, initial=means, widget=forms.TextInput(attributes))
        choices = [("", first), *((text, text) for text in dict.fromkeys([*offered, *filter(None, [means])]))]
        # Preselect a likely choice, but never a manufacturer: the user could easily miss that two would be merged.
        initial = means or (word.get("near") if isinstance(kind, Choice) else None)
        return forms.ChoiceField(
            choices=choices,
            required=False,
            initial=initial,
            widget=forms.Select({"class": "form-select form-select-sm"}),
        )

    def questions(self) -> list[forms.BoundField]:
        return [field for field in self if not field.name.startswith("word_")]

    def rows(self) -> list[dict[str, Any]]:
        return [
            word | {"label": self.kind.columns[word["column"]].title, "field": self[f"word_{index}"]}
            for index, word in enumerate(self.words)
        ]

    def options(self) -> Options:
        words: dict[str, dict[str, str]] = {}
        for index, word in enumerate(self.words):
            if means := self.cleaned_data[f"word_{index}"]:
                words.setdefault(word["column"], {})[word["word"]] = "" if means == EMPTY else means
        settled = {name: self.cleaned_data[name] for name in ("date_order", "decimal") if self.cleaned_data.get(name)}
        units = {name: unit for name, unit in self.cleaned_data.items() if unit and name in self.kind.columns}
        return replace(self.before, words=words, units=self.before.units | units, **settled)


class SaveMappingForm(forms.Form):
    name = forms.CharField(
        label="Save this mapping as", max_length=60, help_text="It is then used for any file with the same headings."
    )
