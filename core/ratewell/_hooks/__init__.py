"""What a plugin declares and which hooks it implements."""
