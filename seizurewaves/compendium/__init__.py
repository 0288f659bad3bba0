"""What runs the notebooks and keeps their results."""
