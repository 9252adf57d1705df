"""Dense, sparse and matrix-free data, eigenvalues, and the ball subproblem. Nothing here knows of f."""
