"""What compiled code stands on: arrays, packing, random numbers and the compile cache."""
