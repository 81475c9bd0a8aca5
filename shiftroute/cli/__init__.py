"""The command line: one thin file a command. Each imports its work late, so that --help is instant."""
