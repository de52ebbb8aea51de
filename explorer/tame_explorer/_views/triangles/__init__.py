"""The Triangles tab: the table, a neighbourhood and the conserved network."""
