"""What every part may need: messages, units, writing files, the cache, and serving pages."""
