"""Forms for results and for the persons, journals and events that they link to."""
