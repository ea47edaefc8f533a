"""Solves one link for many draws of its gains."""
