"""Questions answered with many runs or with the user's own data."""
