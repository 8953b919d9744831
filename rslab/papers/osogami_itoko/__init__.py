"""Osogami and Itoko (2006), "Finding probably better system configurations quickly"."""

from rslab.papers.osogami_itoko.claims import OsogamiItoko

__all__ = ["OsogamiItoko"]
