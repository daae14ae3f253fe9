"""Compiled loops. A kernel sees arrays only, allocates nothing and releases the GIL."""
