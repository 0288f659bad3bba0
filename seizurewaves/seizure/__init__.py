"""From wave tables and firing to statements about a whole seizure."""
