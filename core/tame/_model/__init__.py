"""What is aligned and what comes of it: a problem, an alignment, its scores, motifs and examples."""
