"""Every change to a record goes through here, so that what is served always follows. Internal."""
