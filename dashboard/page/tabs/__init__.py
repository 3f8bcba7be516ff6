"""One module or folder for each record in `dashboard.settings.tabs`. Each has a function `views`."""
