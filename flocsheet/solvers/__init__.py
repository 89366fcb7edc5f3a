"""From an assembled Pyomo model to numbers."""
