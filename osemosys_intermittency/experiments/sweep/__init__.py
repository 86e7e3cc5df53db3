"""Many variants of one study, run on Dask and kept by the content of their inputs."""
