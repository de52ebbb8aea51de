"""From X to pairs: the heaviest matching, and greedy b-matchings."""
