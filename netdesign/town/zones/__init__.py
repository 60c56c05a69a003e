"""Where people live and work, gathered into zones and joined to the roads."""
