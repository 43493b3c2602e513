"""What the inner loops of several searches share."""
