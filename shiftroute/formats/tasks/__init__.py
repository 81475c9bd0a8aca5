"""The public format of the team orienteering problem with time windows (TOPTW)."""
