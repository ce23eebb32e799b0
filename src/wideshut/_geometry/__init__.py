"""Sites, distances and nearest neighbours."""
