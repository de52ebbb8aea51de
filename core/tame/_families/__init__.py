"""Many-to-many answers: compare each two networks, link their nodes, and group the links."""
