"""Reports of reliability (Annex A), comparisons and trends."""
