"""Compiled building blocks for searches. docs/architecture.md says how they fit together."""
