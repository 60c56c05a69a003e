"""The guided path from an extract to a checked model."""
