"""One vehicle's repeating week as arrays, and what a roster costs and risks."""
