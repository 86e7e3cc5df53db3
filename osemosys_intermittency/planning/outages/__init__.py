"""What outages add to the jobs on a `system`."""
