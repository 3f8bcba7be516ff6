"""The views that stand round every tab: the controls, the header and the lesson's banner."""
