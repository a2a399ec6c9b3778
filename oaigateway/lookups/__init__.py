"""The answers that rules need from outside: the store's persons, and an upstream's linked resources."""

from oaigateway.lookups.stored_links import catch_up

__all__ = ["catch_up"]
