"""From a recording to arrival times, and from arrival times to a wave table."""
