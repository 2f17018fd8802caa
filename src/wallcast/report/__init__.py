"""Tables and HTML pages that present finished results."""
