"""What has nothing to do with radio or buildings: child processes, memory, files, text and progress."""
