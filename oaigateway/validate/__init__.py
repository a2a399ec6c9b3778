"""Judges any OAI-PMH endpoint from outside."""

from oaigateway.validate.catalogue import PROFILES
from oaigateway.validate.report import Report
from oaigateway.validate.run import NoEndpointError, validate

__all__ = ["PROFILES", "NoEndpointError", "Report", "validate"]
