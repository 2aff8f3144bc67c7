"""From a system to what the search works on: clauses, and the gates that it may pass over."""
