"""The core: the graph, its quantities, and their assembly into one Pyomo model."""
