"""Read Wi-Fi projects: Ekahau's .esx files, and OpenIntent. docs/projects.md says what is known of both."""
