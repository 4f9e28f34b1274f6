"""RASH 1.1."""

from .layouts import *  # noqa: F403
