"""Published knowledge: kinetic models, starter trains, aeration, costs and design ranges."""
