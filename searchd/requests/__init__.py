"""What can be asked, by the routes and the terminal commands alike."""
