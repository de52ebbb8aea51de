"""From X to pixels: the order of rows and columns, bins, colours and pictures."""
