"""Life data: survival and hazard by age, from the records or from an uploaded table."""
