"""Many plans, each job in a process that may fail alone. docs/batch.md describes it."""
