"""The OAI-PMH data provider: arguments in, bytes out. Internal."""
