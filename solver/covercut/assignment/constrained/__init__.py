"""The last step under side constraints: an assignment with a few further rows."""
