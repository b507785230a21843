"""Units that stood at a position before any unit on record (counting rule 16): finding them, and adding them."""
