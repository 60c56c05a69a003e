"""What the server keeps for its visitors: workspaces, their store, and running jobs."""
