"""The standard’s reports: Examples 1 to 3, rates by any dimension, defects, and agreement on causes."""
