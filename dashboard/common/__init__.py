"""What every other folder may use: the assets, numbers as text, and the room's address."""
