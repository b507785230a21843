"""Generate a synthetic pool of utilities, manufacturers and transformers, saved through the normal write path."""
