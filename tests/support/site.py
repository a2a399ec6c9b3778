"""Accounts, and a client that behaves like a signed-in browser."""

import re
from unittest import mock

from flask.testing import FlaskClient
from lxml import html

from oaigateway import accounts

PASSWORD = "an invented password"


def add_account(gateway, role, name=None, **more):
    """Named after its role unless told. Its hash is a cheap one, to keep tests quick."""
    with mock.patch("oaigateway.accounts.passwords.METHOD", "pbkdf2:sha256:1"):
        return accounts.create(gateway, name or role, PASSWORD, role, **more)


class Client(FlaskClient):
    def csrf_token(self):
        page = self.get("/sign-in", follow_redirects=True).text
        return re.search(r'name="csrf_token" value="([^"]+)"', page)[1]

    def post(self, *arguments, csrf=True, **options):
        if csrf:
            options["headers"] = {"X-CSRFToken": self.csrf_token(), **options.get("headers", {})}
        return super().post(*arguments, **options)

    def page(self, address, **options):
        response = self.get(address, follow_redirects=True, **options)
        assert response.status_code == 200, response.text
        return html.fromstring(response.text)


def client_for(app, name=None):
    """For the Flask application of `oaigateway.web.create_app`."""
    client = Client(app, app.response_class, use_cookies=True)
    if name:
        assert client.post("/sign-in", data={"name": name, "password": PASSWORD}).status_code == 303
    return client


def main_text(response):
    return " ".join(html.fromstring(response.text).find(".//main").text_content().split())
