"""The page as HTML: for the server, and as one file that plays a recording with no server."""
