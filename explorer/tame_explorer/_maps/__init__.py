"""From an alignment to a map: where each node lies, what is seen of it in a window, and that as SVG."""
