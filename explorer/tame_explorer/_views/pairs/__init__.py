"""The Pairs tab: the table, the evidence for one pair, and the buttons that pin and forbid."""
