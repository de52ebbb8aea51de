"""The likelihood of a pairing, fitted to the problem; and belief propagation under it."""
