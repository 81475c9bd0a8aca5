"""What an instance and a plan are, their rules and their cost. No solver lives here."""
