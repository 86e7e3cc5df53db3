"""Forced outages and maintenance: the risk of shortage, and what capacity is worth against it."""
