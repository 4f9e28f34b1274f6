"""The control API: JSON over HTTP."""
