"""Sidebar panels and menus: drawing only."""
