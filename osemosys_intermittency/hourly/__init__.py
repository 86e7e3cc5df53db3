"""The model as an hourly problem, and its solution read back."""
