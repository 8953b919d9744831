"""The procedures. Each is one rule that asks a source for samples, and a class for its settings."""

from rslab.procedures.base import Goal, Guarantee, Procedure
from rslab.procedures.by_name import procedure
from rslab.procedures.catalogue import CATALOGUE

__all__ = ["CATALOGUE", "Goal", "Guarantee", "Procedure", "procedure"]
