"""The Pairs tab: the table, and the cards with the evidence for one pair or module."""
