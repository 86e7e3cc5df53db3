"""The method for one bus: Benders decomposition, with a kernel that dispatches in a millisecond."""
