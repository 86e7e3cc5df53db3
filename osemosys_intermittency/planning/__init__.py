"""The least-cost plan: the stages of a run, the repair loop, and its two methods."""
