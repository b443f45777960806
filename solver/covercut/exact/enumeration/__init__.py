"""Every partition of the hubs in turn: the method `enumerate`."""
