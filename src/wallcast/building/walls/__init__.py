"""Turn the lines of the wall layers into centre lines with a material each."""
