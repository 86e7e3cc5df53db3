"""Finished runs side by side, from their folders alone."""
