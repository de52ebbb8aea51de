"""What stands beside the matrix when a solution is in view: its verdict, its dial and the frontier."""
