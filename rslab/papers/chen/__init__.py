"""Chen, "Performance evaluations of comparison-with-a-standard procedures"."""

from rslab.papers.chen.claims import Chen

__all__ = ["Chen"]
