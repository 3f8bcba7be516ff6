"""Drawings as Bokeh plots and as HoloViews elements."""
