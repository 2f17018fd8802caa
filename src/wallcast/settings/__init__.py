"""Every setting, declared once. It imports no numerical library, since `wallcast --help` is made from it."""
