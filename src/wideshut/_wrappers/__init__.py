"""Problems that wrap any other: what they share, and the framework's own two."""
