"""The methods of the four companion papers."""
