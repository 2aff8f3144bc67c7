"""Pictures of a system and its suspects."""
