"""Each picture, described once. The page draws it with Bokeh, and `dashboard.figures` with HoloViews."""
