"""The simplest shape of model: one year and one node."""
