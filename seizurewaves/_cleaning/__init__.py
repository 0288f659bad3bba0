"""A recording is screened here, once: for gaps, hum, its reference and bad channels."""
