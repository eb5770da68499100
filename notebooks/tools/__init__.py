"""What the commands `start`, `check` and `screenshot` share."""
