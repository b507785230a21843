"""The fields that a complete register adds to the import's pages: whether it is one, and its questions."""

from typing import Any

from django import forms

from exchange.importing.reconciling.topics import TOPICS, read_register_date


def whole_fleet_fields(date: str | None) -> dict[str, forms.Field]:
    return {
        "whole_fleet": forms.ChoiceField(
            label="Does this list every unit that you have in service?",
            choices=[
                ("no", "No: only add and update the units that it lists"),
                ("yes", "Yes: also work out what was replaced, moved or has gone"),
            ],
            initial="yes" if date else "no",
            widget=forms.RadioSelect,
            required=False,
        ),
        "complete": forms.CharField(
            label="On which date was it complete?",
            help_text="Such as 2022-01-31. A unit that it lacks is taken to have left by then.",
            required=False,
        ),
    }


def clean_whole_fleet(form: forms.Form) -> None:
    """Leave the register's date in the form's data as `complete`, or None for an ordinary import."""
    data = form.cleaned_data
    text = data.pop("complete", "")
    if data.get("whole_fleet") != "yes":
        return
    try:
        data["complete"] = read_register_date(text)
    except ValueError as error:
        form.add_error("complete", str(error))


class RegisterQuestions:
    """Adds a field to a form for each question, and one for all the questions of a topic."""

    def __init__(self, form: forms.Form, asked: list[dict[str, Any]], answers: dict[str, str]) -> None:
        self.form = form
        self.asked = asked
        self.before = answers
        # The key of the answer that each field holds.
        self.keys: dict[str, str] = {}
        for topic in asked:
            name = topic["name"]
            if topic["count"] > 1:
                self._add(f"all_{name}", name, name, f"For all {topic['count']:,}, unless you answer one below")
            for place, doubt in enumerate(topic["doubts"]):
                self._add(f"{name}_{place}", name, doubt["key"], doubt["text"])

    def _add(self, field: str, topic: str, key: str, label: str) -> None:
        self.keys[field] = key
        self.form.fields[field] = forms.ChoiceField(
            label=label,
            choices=TOPICS[topic].answers,
            initial=self.before.get(key, ""),
            widget=forms.RadioSelect,
            required=False,
        )

    def topics(self) -> list[dict[str, Any]]:
        return [
            {
                "title": TOPICS[topic["name"]].title,
                "open": topic["open"],
                "all": self.form[f"all_{topic['name']}"] if topic["count"] > 1 else None,
                "fields": [self.form[f"{topic['name']}_{place}"] for place in range(len(topic["doubts"]))],
                "unlisted": topic["count"] - len(topic["doubts"]),
            }
            for topic in self.asked
        ]

    def answers(self) -> dict[str, str]:
        data = self.form.cleaned_data
        return self.before | {key: data[field] for field, key in self.keys.items() if data[field]}
