from population.registry import RecordType
from tests.records.inspections.models import Inspection

RECORD_TYPES = [RecordType(Inspection)]
