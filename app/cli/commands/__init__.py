"""The subcommands. Each file has one, or a few that belong together."""
