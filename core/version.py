"""The release, as blender_manifest.toml also gives it."""

VERSION = "0.1.0"
