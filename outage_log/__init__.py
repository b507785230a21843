"""The outage log: its entries, their verdicts, and the rules that give them."""
