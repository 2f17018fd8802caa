"""Pictures of finished results, as PNG bytes."""
