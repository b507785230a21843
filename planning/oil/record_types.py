from planning.oil.models import OilSample
from planning.oil.standings import follow_edits
from planning.oil.tables import OilSampleTable
from population.registry import RecordType

RECORD_TYPES = [
    RecordType(
        OilSample,
        about="A laboratory’s gases, furans and oil quality, with a row for each sample.",
        path="oil-samples",
        file_name="oil",
        entry_template="oil/timeline_entry.html",
        max_on_timeline=30,
        table=OilSampleTable,
        summarise=follow_edits,
        in_data_menu=False,
        api_examples=({"sampled": "2001-05-14", "h2": 35, "ch4": 12, "c2h2": "<1"}, {"water": 11}),
    )
]
