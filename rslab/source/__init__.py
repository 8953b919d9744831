"""What a rule sees: the calls that it may make, their Python and compiled bodies, events and streams."""
