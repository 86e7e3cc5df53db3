"""One study planned on several time structures."""
