"""The command line, the service and the web page."""
