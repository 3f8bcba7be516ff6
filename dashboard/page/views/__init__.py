"""One file for each thing on the page. A view reads the session and reports clicks to it."""
