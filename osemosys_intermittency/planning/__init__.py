"""The main job: the stages in order, and the loop that repairs a plan."""
