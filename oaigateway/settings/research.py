"""The `[research]` table."""

from oaigateway.settings.base import Section


class Research(Section, frozen=True, kw_only=True):
    # Switches the pages on. The commands work either way.
    enabled: bool = False
    # TOML files, besides the supplied ones.
    rule_books: tuple[str, ...] = ()
