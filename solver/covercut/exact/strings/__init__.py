"""The pruned search over restricted growth strings: the method `fpt`."""
