"""The Matrix tab: X, its film strip, the update rule and a cell's explanation."""
