"""Vector PDF pages."""
