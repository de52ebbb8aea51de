"""``solve``: several independent runs, their consensus, and the dial between the prior and topology."""
