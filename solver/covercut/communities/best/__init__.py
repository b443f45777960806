"""The default method: a memetic search built on Leiden."""
