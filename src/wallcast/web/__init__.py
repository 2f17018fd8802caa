"""The planner in a browser: a thin layer over the library. docs/browser.md describes it."""
