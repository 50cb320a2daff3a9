"""Plant to model data, and model data to GMPL or Pyomo text."""
