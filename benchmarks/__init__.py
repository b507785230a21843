"""Compare the speed with other tools, on synthetic pools. docs/performance.md has the command and the results."""
