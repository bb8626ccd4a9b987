"""Taking the steps of a schedule along a track: the targets for feet, legs, trunk, head and tail."""
