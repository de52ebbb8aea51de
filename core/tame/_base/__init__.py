"""What every stage stands on: errors, limits, checks, threads and Stop, vectors, a network and its report."""
