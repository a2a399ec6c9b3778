"""The settings file. Internal; the keys themselves are listed in docs/settings.md."""

from oaigateway.settings.loading import DEFAULT_FILE, load_settings, settings_from
from oaigateway.settings.root import Settings

__all__ = ["DEFAULT_FILE", "Settings", "load_settings", "settings_from"]
