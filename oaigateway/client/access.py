"""From the settings of a source or a proxy to a client's options."""

import os

from oaigateway.client.http import Options
from oaigateway.errors import SettingsError
from oaigateway.settings import Settings
from oaigateway.settings.access import Access
from oaigateway.settings.repository import PLACEHOLDER_EMAIL


def options_for(settings: Settings, access: Access, name: str) -> Options:
    def secret(variable: str) -> str:
        value = os.environ.get(variable, "").strip("\r\n")
        if not value:
            raise SettingsError(f"{name} needs the environment variable {variable}, which is not set.")
        return value

    ca_file = settings.path(access.ca_file) if access.ca_file else None
    if ca_file and not ca_file.exists():
        raise SettingsError(f"The ca_file of {name}, {ca_file}, does not exist.")
    password = secret(access.password_env) if access.password_env else ""
    contact = settings.repository.admin_email
    return Options(
        timeout=access.timeout,
        max_bytes=access.max_response_mb << 20,
        contact=None if contact == PLACEHOLDER_EMAIL else contact,
        headers=access.headers
        | {key: secret(variable).strip() for key, variable in access.headers_env.items()},
        auth=(access.username, password) if access.username else None,
        secret_params={key: secret(variable) for key, variable in access.query_env.items()},
        proxy=access.proxy,
        ca_file=str(ca_file) if ca_file else None,
    )
