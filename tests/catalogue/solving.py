"""Questions about the whole spectrum and its states."""

QUESTIONS = []
