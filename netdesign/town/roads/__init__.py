"""From the ways of an extract to links and turns that can be routed."""
