"""The catalogue, the console and the JSON API. Internal; modules build on `oaigateway.web.frame`."""

from oaigateway.web.factory import create_app

__all__ = ["create_app"]
