"""Reports for people to read, from files or from a selection of the store."""

from oaigateway.reports.base import EXTENSIONS, MEDIA_TYPES
from oaigateway.reports.kinds import KINDS, get_report
from oaigateway.reports.making import make_report

__all__ = ["EXTENSIONS", "KINDS", "MEDIA_TYPES", "get_report", "make_report"]
