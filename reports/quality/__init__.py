"""What in the records would bias a rate."""
