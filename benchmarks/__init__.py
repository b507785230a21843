"""Speed beside the peers, on synthetic pools. docs/performance.md has the command and the results."""
