"""The market and the pathway, which simulate behaviour where planning optimises."""
