"""Solving any data set, and explaining one that is infeasible."""
