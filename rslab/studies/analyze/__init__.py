"""A decision from recorded replications."""
