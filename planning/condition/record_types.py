from planning.condition.filters import AssessmentFilter
from planning.condition.models import Assessment
from planning.condition.tables import AssessmentTable
from planning.condition.views import AssessmentCreateView
from population.placement import latest_installation
from population.registry import RecordType

RECORD_TYPES = [
    RecordType(
        Assessment,
        about="Condition, stresses, costs and ranking aspects, with a row for each date.",
        file_title="Condition assessments",
        table=AssessmentTable,
        filters=AssessmentFilter,
        list_template="condition/assessments.html",
        in_data_menu=False,
        create_view=AssessmentCreateView,
        create_path="assess",
        placement=latest_installation,
        api_examples=({"assessed": "2001-05", "condition": "yellow"}, {"condition": "red"}),
    )
]
