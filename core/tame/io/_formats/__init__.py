"""From rows or objects to edges and matrices: a file for each family of formats."""
