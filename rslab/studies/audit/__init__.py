"""A search for the case that breaks a guarantee."""
