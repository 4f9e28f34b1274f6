"""Orders, requests and events in one vocabulary, whatever protocol carries them."""
