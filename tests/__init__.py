"""A regular package, or the `tests` that Ciw installs would hide this folder from scripts and benchmarks."""
