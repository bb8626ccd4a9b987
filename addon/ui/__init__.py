"""The settings that the sidebar holds."""
