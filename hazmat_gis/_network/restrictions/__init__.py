"""What road signs mean for a truck: weight and size limits, bans, and their hours."""
