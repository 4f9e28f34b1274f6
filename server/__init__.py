"""Joins the engine and the protocols with asyncio."""
