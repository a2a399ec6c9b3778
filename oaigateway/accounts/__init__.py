"""Accounts of administrators, librarians and researchers. There is none until someone makes one."""

from oaigateway.accounts.errors import AccountError
from oaigateway.accounts.passwords import random_password
from oaigateway.accounts.registry import ROLES, change, create, everyone, find, remove, set_password
from oaigateway.store.accounts import Account, Role

__all__ = [
    "ROLES",
    "Account",
    "AccountError",
    "Role",
    "change",
    "create",
    "everyone",
    "find",
    "random_password",
    "remove",
    "set_password",
]
