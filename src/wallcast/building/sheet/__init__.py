"""Find the plan on its sheet, and tell the separate drawings on it apart."""
