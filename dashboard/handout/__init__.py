"""The hand-out: lessons that are gone through on the page once, and recorded into one file."""
