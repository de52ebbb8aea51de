"""From two sets of proteins to a similarity, by a search program that the user has installed."""
