"""HTTP around the protocol core, and the production server. Internal."""
