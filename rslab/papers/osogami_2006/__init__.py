"""Osogami (2006), "Finding probably best system configurations quickly"."""

from rslab.papers.osogami_2006.claims import Osogami2006

__all__ = ["Osogami2006"]
