"""The fleet review: one utility's reports, joined in a document for its director."""
