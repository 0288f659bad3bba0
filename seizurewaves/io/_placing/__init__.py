"""Join channels to positions, and choose one array."""
