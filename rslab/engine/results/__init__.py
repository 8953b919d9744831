"""What `select` and `evaluate` return."""
