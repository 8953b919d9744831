"""Glynn and Juneja, "Ordinal optimization: a nonparametric framework"."""

from rslab.papers.glynn_juneja.claims import GlynnJuneja

__all__ = ["GlynnJuneja"]
