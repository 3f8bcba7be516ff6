"""Views and helpers that several tabs use."""
