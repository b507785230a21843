"""Read and write spreadsheets, and parse dates and ratings as people type them. This package does not use Django."""
