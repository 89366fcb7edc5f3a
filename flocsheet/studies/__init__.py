"""Questions asked of a plant: each takes a flowsheet and returns an answer."""
