"""From the ids in a table to the nodes of the networks."""
