"""`select`: a fixed network under a limit, scored on demand that it never saw."""
