"""The parameters of a report that is about all of one utility."""

from typing import Any

from participants.models import Organisation
from reports.forms import ParameterForm


class OneUtilityForm(ParameterForm):
    """Takes one utility and the report's own options, and refuses the parameters that it has no use for."""

    # The report's name, as a message opens with it.
    subject: str

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for name in [name for name in data if name not in ("utility", "confidence", *self.option_names) and data[name]]:
            self.add_error(name, f"{self.subject} does not take this. It holds all of a utility’s units, as of today.")
        if "utility" in data and not data["utility"]:
            utilities = Organisation.objects.visible_to(self.user).utilities()
            if len(utilities) == 1:
                data["utility"] = utilities[0]
            else:
                self.add_error(
                    None, f"{self.subject} is for one utility. Name it with --org, or with `utility` in a URL."
                )
        return data
