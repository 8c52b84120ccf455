"""Who is acting: API keys and roles, secret links, and the audit trail."""
