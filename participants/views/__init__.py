"""The pages for signing in, accounts, organisations and members."""
