"""Each picture, described once. The page draws it with Bokeh, and `elements` turns it into HoloViews objects."""
