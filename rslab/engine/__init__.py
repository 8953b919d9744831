"""Running procedures: once (`select`), many times (`evaluate`), and over a grid (`sweep`)."""

from rslab.engine.kernels import compile_kernels
from rslab.engine.parallel.cluster import connect

__all__ = ["compile_kernels", "connect"]
