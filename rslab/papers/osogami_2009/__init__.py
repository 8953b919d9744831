"""Osogami (2009), "Finding probably best systems quickly via simulations"."""

from rslab.papers.osogami_2009.claims import Osogami2009

__all__ = ["Osogami2009"]
