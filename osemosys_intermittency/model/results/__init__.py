"""A plan's sizes and accounts."""
