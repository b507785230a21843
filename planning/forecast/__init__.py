"""The fleet model, fitted to the ledger, and the forecast that rests on it."""
