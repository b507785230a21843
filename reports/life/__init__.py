"""Life data and forecasts."""
