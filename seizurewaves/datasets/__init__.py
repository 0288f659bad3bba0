"""Where recordings come from: downloads and synthetic generators."""
