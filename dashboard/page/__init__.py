"""The page: a visitor's session, the work done for it, and the views that show it."""
