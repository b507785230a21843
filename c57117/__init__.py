"""Settings, root URLs, the entry point, the server and the demo."""
