"""Every procedure, one line a file, in the order of the menus. Commands and shared tests read this list."""

# ruff: noqa: F401, I001
from rslab.procedures.best.tssd import TSSD
from rslab.procedures.best.kn import KN
from rslab.procedures.best.anytime import Anytime
from rslab.procedures.best.mss import MSS
from rslab.procedures.best.rinott import Rinott
from rslab.procedures.best.dudewicz_dalal import DudewiczDalal
from rslab.procedures.best.nsgs import NSGS
from rslab.procedures.best.bechhofer import Bechhofer
from rslab.procedures.best.subset import Subset
from rslab.procedures.best.clark_yang import ClarkYang
from rslab.procedures.best.knpp import KNPP
from rslab.procedures.best.biz import BIZ

from rslab.procedures.budget.ocba import OCBA
from rslab.procedures.budget.equal import EqualAllocation
from rslab.procedures.budget.knowledge_gradient import KnowledgeGradient
from rslab.procedures.budget.top_two import TopTwo
from rslab.procedures.budget.halving import Halving
from rslab.procedures.budget.greedy import Greedy

from rslab.procedures.standard.basic import Basic, Rand
from rslab.procedures.standard.ng import NG
from rslab.procedures.standard.fsp import FSP
from rslab.procedures.standard.capc import CAPC, CAPC2

from rslab.procedures.bounded.intervals import A1, A2, A3
from rslab.procedures.bounded.b1 import B1

from rslab.procedures.by_name import CATALOGUE

CATALOGUE.update({kind.name: kind for kind in globals().values() if hasattr(kind, "rule")})
