"""TotalView-ITCH 5.0."""

from .layouts import *  # noqa: F403
