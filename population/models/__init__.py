from population.models.bulk_edit import BulkEdit
from population.models.deenergization import Deenergization
from population.models.installation import Installation, InstallationTick
from population.models.ledger import LedgerRow, Position, SearchText, State, Stretch
from population.models.own_column import OwnColumn
from population.models.proposal import Outcome, Proposal
from population.models.transfer_claim import TransferClaim
from population.models.unit import Unit, UnitTick
from population.models.unit_record import UnitRecord

__all__ = [
    "BulkEdit",
    "Deenergization",
    "Installation",
    "InstallationTick",
    "LedgerRow",
    "Outcome",
    "OwnColumn",
    "Position",
    "Proposal",
    "SearchText",
    "State",
    "Stretch",
    "TransferClaim",
    "Unit",
    "UnitRecord",
    "UnitTick",
]
