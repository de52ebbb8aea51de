"""The Triangles tab: the table of triangles, and the list of modules."""
