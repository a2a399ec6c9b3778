"""A small library's desk: readers, loans, and which copies are in. Nothing else in the gateway imports it."""
