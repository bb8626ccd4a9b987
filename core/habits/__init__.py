"""How kinds of animal step: gait files and the style controls."""
