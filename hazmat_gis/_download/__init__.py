"""Downloads of the roads and population that a scenario lacks. Nothing else uses the network."""
