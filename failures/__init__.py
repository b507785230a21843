"""Form 2: failures and defects."""
