"""An account's port for the day. Each translates one protocol to the engine's commands and back."""
