"""The form that asks, in one round, about all that the last check could not read."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from django import forms
from django.template.defaultfilters import pluralize

from exchange.files import FILES
from exchange.importing.kinds import rules_for
from exchange.importing.options import Options
from exchange.importing.questions import QUESTIONS, question
from exchange.importing.reconciling.forms import RegisterQuestions
from exchange.models import Import
from records.value_types import Choice

EMPTY = "(empty)"
# How many are shown before the rest fold away: items, the words of one item, and words on the whole page.
ITEMS_SHOWN = 4
WORDS_SHOWN = 5
MAX_WORDS_SHOWN = 10


class AnswersForm(forms.Form):
    """Also shows the answers given so far, so that they can be changed."""

    def __init__(self, job: Import, data: Any) -> None:
        super().__init__(data)
        self.before = Options(**job.options)
        self.items = rules_for(FILES[job.kind]).columns
        self.asked = job.outcome["questions"]
        self.row_counts = job.outcome.get("question_rows", {})
        with_units = [name for name in self.before.units if name in self.items and self.items[name].value_type.units]
        given = [name for name in (*QUESTIONS, *with_units) if question(name, self.items).read(self.before)]
        commonest = sorted(self.asked, key=lambda name: -self.row_counts.get(name, 0))
        self.questions = {name: question(name, self.items) for name in (*commonest, *given)}
        for name in self.questions:
            self.fields[name] = self._question_field(name)
        self.register = RegisterQuestions(self, job.outcome.get("register", {}).get("topics", []), self.before.answers)
        if job.outcome.get("typed"):
            self.fields["clear_typed"] = forms.BooleanField(
                label="Clear such values, as the file’s blank cells say",
                initial=self.before.keep_typed is False,
                # It stands outside the form's element, beside the values.
                widget=forms.CheckboxInput({"form": "answers"}),
                required=False,
            )
        answered = [
            {"column": name, "word": word, "means": ours or EMPTY}
            for name, words in self.before.words.items()
            for word, ours in words.items()
        ]
        known = {(word["column"], word["word"]) for word in answered}
        self.words = [word for word in job.outcome["words"] if (word["column"], word["word"]) not in known] + answered
        for index, word in enumerate(self.words):
            self.fields[f"word_{index}"] = self._word_field(word)
            if word.get("suggested"):
                self.fields[f"accept_{index}"] = forms.BooleanField(
                    required=False, widget=forms.CheckboxInput({"class": "form-check-input"})
                )

    def _question_field(self, name: str) -> forms.Field:
        asked = self.questions[name]
        rows = self.row_counts.get(name)
        answers = list(asked.answers)
        answer = asked.read(self.before)
        if "station" not in {*self.before.columns.values(), *self.before.constants}:
            answers = [choice for choice in answers if "ids_by_station" not in choice[0]]
        if answer and answer not in dict(answers):
            answers.append((answer, answer))
        return forms.ChoiceField(
            label=asked.label.format(self.asked[name]) if name in self.asked else asked.topic,
            help_text=f"This concerns {rows:,} row{pluralize(rows)}." if rows else "",
            choices=answers,
            initial=answer,
            widget=forms.RadioSelect,
            required=False,
        )

    def _word_field(self, word: dict[str, Any]) -> forms.Field:
        """Nothing is preselected but the user's own answer."""
        kind = self.items[word["column"]].value_type
        means = word.get("means")
        if isinstance(kind, Choice):
            offered = [*kind.labels.values(), EMPTY]
            first = "Not answered"
        elif word["column"] == "manufacturer" and (word.get("near") or means):
            offered = [word.get("near") or str(means)]
            first = "A different manufacturer"
        else:
            attributes = {
                "class": "form-control form-control-sm",
                "list": "empty",
                "placeholder": f"The right value, or {EMPTY}",
            }
            return forms.CharField(required=False, initial=means, widget=forms.TextInput(attributes))
        choices = [("", first), *((text, text) for text in dict.fromkeys([*offered, *filter(None, [means])]))]
        select = forms.Select({"class": "form-select form-select-sm"})
        return forms.ChoiceField(choices=choices, required=False, initial=means, widget=select)

    def open_questions(self) -> list[forms.BoundField]:
        return [self[name] for name in self.questions if name in self.asked]

    def open_topics(self) -> list[dict[str, Any]]:
        return [topic for topic in self.register.topics() if topic["open"]]

    def settled_topics(self) -> list[dict[str, Any]]:
        return [topic for topic in self.register.topics() if not topic["open"]]

    @cached_property
    def is_asking(self) -> bool:
        return bool(self.open_questions() or self.open_topics() or self.word_groups)

    @cached_property
    def has_answers(self) -> bool:
        return bool(self.settled_questions() or self.settled_topics() or self.settled_words())

    def settled_questions(self) -> list[forms.BoundField]:
        return [self[name] for name in self.questions if name not in self.asked]

    @cached_property
    def suggestions(self) -> int:
        return sum(bool(word.get("suggested")) for word in self.words)

    @cached_property
    def word_groups(self) -> list[dict[str, Any]]:
        """The open words of each item. The item with the most rows is first, and only the first few are unfolded."""
        by_item: dict[str, list[dict[str, Any]]] = {}
        for row in (row for row in self._rows() if "means" not in row):
            by_item.setdefault(row["column"], []).append(row)
        groups = []
        shown = 0
        for name, rows in sorted(by_item.items(), key=lambda pair: -sum(row["rows"] for row in pair[1])):
            first = rows[:WORDS_SHOWN]
            item = self.items[name]
            # A typed value mends few rows, and can as well be mended after the load.
            worth_asking = isinstance(first[0]["field"].field, forms.ChoiceField) or len(by_item) == 1
            is_open = worth_asking and shown + len(first) <= MAX_WORDS_SHOWN
            shown += len(first) * is_open
            groups.append(
                {
                    "item": item,
                    "first": first,
                    "rest": rows[WORDS_SHOWN:],
                    "words": len(rows),
                    "rows": sum(row["rows"] for row in rows),
                    "suggestions": sum("accept" in row for row in rows),
                    "open": is_open or any(row["field"].errors for row in rows),
                }
            )
        return groups

    def first_groups(self) -> list[dict[str, Any]]:
        return self.word_groups[:ITEMS_SHOWN]

    def further_groups(self) -> list[dict[str, Any]]:
        return self.word_groups[ITEMS_SHOWN:]

    def settled_words(self) -> list[dict[str, Any]]:
        return [row for row in self._rows() if "means" in row]

    def _rows(self) -> list[dict[str, Any]]:
        return [
            word
            | {"label": self.items[word["column"]].title, "field": self[f"word_{index}"]}
            | ({"accept": self[f"accept_{index}"]} if word.get("suggested") else {})
            for index, word in enumerate(self.words)
        ]

    def options(self) -> Options:
        data = self.cleaned_data
        words: dict[str, dict[str, str]] = {}
        for index, word in enumerate(self.words):
            accepted = data.get(f"accept_{index}") or "accept_all" in self.data
            if means := data[f"word_{index}"] or (accepted and word.get("suggested")):
                words.setdefault(word["column"], {})[word["word"]] = "" if means == EMPTY else means
        options = replace(self.before, words=words, answers=self.register.answers())
        if "clear_typed" in data:
            options = replace(options, keep_typed=False if data["clear_typed"] else None)
        for name, asked in self.questions.items():
            options = asked.write(options, data[name]) if data[name] else options
        return options
