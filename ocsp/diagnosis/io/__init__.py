"""Systems and observations from files, tables and typed text."""
