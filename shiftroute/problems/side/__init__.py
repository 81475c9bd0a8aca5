"""Side constraints: linear rows over a plan's decisions, each hard or with a weight."""
