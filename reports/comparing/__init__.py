"""Reports of reliability (Annex A), and reports that compare one group with another."""
