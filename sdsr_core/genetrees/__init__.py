"""Likelihood gene trees."""
