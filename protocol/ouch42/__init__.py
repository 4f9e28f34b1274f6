"""OUCH 4.2."""

from .layouts import *  # noqa: F403
