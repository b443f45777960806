"""The methods that prove."""
