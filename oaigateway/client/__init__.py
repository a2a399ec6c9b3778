"""All outgoing HTTP, and tolerant reading of OAI-PMH responses."""
