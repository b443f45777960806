"""Durable jobs: the store, the queue and the runner."""
