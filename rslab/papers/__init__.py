"""Each paper's experiments and published values."""
