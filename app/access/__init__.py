"""Who may come in: API keys, and the accounts of people who sign in to the pages."""
