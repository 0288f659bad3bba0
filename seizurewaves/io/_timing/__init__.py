"""Find the seizure in a file: its marks, and the span to read."""
