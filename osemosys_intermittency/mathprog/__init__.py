"""MathProg model files: dialects, injection and translation to a matrix."""
