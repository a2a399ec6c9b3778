"""`application` for any WSGI server, as in `gunicorn wsgi:application`."""

from oaigateway.wsgi import application

__all__ = ["application"]
