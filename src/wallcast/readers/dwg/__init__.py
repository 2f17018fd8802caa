"""Read DWG drawings."""
