"""The operators of Ocheretyanyy's thesis, compiled only when one is chosen."""
