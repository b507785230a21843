from exchange.models.imports import Import, SavedMapping, Stage
from exchange.models.token import Token

__all__ = ["Import", "SavedMapping", "Stage", "Token"]
