"""Power systems of several nodes, with lines, reservoirs and energy limits."""
