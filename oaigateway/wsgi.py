"""`application` for any WSGI server, as in `gunicorn oaigateway.wsgi:application`."""

from oaigateway.app import open_app
from oaigateway.settings import load_settings

application = open_app(load_settings())
