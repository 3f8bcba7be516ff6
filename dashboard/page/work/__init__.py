"""The work that is done off the event loop. Workers import this, so it never imports Panel."""
