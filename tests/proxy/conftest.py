from contextlib import ExitStack

import pytest

from oaigateway.proxy import configured_proxy
from oaigateway.serving.oai import oai_app
from oaigateway.settings import settings_from
from tests.proxy.asking import Proxied
from tests.support.http import serving


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def proxy_of(stack, tmp_path):
    """`proxy_of(upstream, profile=...)`: the keys of `[proxies.NAME]`, before a WSGI application or a URL."""

    def make(upstream, **keys):
        url = upstream if isinstance(upstream, str) else stack.enter_context(serving(upstream)) + "/oai"
        settings = settings_from(
            {"proxies": {"live": {"upstream": url, **keys}}}, tmp_path / "oaigateway.toml"
        )
        proxy = configured_proxy(settings, "live")
        stack.callback(proxy.upstream.close)
        return Proxied(proxy, url)

    return make


@pytest.fixture
def over_http(stack):
    return lambda proxied: stack.enter_context(serving(oai_app(proxied.proxy.respond))) + "/oai"
