"""Users' own functions and commands as systems, and the journal of their samples."""
