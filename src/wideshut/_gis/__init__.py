"""GIS files and frames: what they say of their coordinates, and the libraries that read them."""
