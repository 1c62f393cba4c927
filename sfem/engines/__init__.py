"""From a Frame to its forces, modes and histories."""
