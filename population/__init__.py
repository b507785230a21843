"""Form 1, de-energizations and the service-year ledger."""
