"""Community detection: groups whose number and sizes are not given."""
