"""The `baybook` command."""
