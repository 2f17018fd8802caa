"""Write finished results."""
