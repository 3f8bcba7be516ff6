"""What a visitor can set, and the model that it leads to."""
