"""A first study for a model that we have not seen: what is in it, and which series fits what."""
