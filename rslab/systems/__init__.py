"""Synthetic systems, whose true means are known, and the named configurations of them."""
