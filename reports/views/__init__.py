"""The pages that show, download and save reports."""
