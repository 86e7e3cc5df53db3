"""Files as people save them, and outputs that appear whole or not at all."""
