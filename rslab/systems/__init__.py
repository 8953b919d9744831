"""Where samples come from: distributions, simulators, commands and recorded files."""
