"""The otoole-intermittency command."""
