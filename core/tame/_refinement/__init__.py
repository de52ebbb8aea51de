"""From pairs to better pairs: one file for each refinement."""
