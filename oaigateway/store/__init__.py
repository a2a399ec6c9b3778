"""The store: all SQL lives in this package. Internal."""

from sqlalchemy import Connection

from oaigateway.store.database import Store

__all__ = ["Connection", "Store"]
