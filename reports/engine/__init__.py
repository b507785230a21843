"""The engine that groups the ledger and adds up units, service and failures. Start at `tabulate`."""
