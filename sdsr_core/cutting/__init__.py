"""Cutting the species into subsets."""
