from population.filters import DeenergizationFilter, InstallationFilter
from population.models import Deenergization, Installation
from population.registry import RecordType
from population.tables import DeenergizationTable, InstallationTable
from population.views.form1 import InstallationCreateView, InstallationUpdateView

RECORD_TYPES = [
    # Its file also holds Section I, and its list page is the list of units.
    RecordType(
        Installation,
        title="Transformers",
        about="Form 1, with a row for each installation.",
        file_name="population",
        file_title="Transformers (Form 1)",
        table=InstallationTable,
        filters=InstallationFilter,
        list_template=None,
        entry_template="population/entries/installation.html",
        is_milestone=True,
        in_data_menu=False,
        create_view=InstallationCreateView,
        update_view=InstallationUpdateView,
        create_path="install",
        place_columns=(),
        api_examples=({"station": "Mill Road", "in_service": "1984-03"}, {"removed": "2001-05"}),
    ),
    RecordType(
        Deenergization,
        about="A row for each time that a unit was switched off.",
        file_name="outages",
        table=DeenergizationTable,
        filters=DeenergizationFilter,
        list_template="population/deenergizations.html",
        entry_template="population/entries/deenergization.html",
        create_path="deenergize",
        api_examples=({"deenergized": "1995-01"}, {"reenergized": "1995-09"}),
    ),
]
