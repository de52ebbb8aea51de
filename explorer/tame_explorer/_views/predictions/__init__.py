"""Predictions: in the cards, in the Biology tab with their check, and for a list of nodes."""
