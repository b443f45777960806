"""Runs the tasks of coordinators on threads and processes."""
