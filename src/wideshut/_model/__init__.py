"""Values and protocols: the bottom layer, which imports no other."""
