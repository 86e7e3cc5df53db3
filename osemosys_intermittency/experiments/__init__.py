"""Many runs of one study: sweeps, and comparisons of time structures."""
