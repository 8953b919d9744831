"""One run of a procedure, step by step."""
