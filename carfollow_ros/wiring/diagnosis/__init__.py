"""What is wrong with a set-up? The node's log and /diagnostics, and `carfollow check`, ask here."""
