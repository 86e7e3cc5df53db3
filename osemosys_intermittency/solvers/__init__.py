"""Linear solvers behind one interface."""
