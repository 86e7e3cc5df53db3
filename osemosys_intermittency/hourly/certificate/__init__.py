"""The check that a plan and its hours are a solution of the user's own model.

It shares none of the solver's shortcuts. The hours are averaged over the model's own, unmerged
slices, and put into its own translated matrix with the capacities as they are written. Every row
must hold, but for the few in `exceptions`, which are checked hour by hour instead.
"""
