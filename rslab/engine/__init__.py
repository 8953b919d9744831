"""Running procedures: once (`select`), many times (`evaluate`), and over a grid (`sweep`)."""

from rslab.engine.cluster import connect
from rslab.engine.kernels import compile_kernels

__all__ = ["compile_kernels", "connect"]
