"""Harvesting partners into the store."""
