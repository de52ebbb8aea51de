"""What stands beside the matrix when a solution is in view: its verdict and the frontier."""
