"""What lies between the units and the load: buses, lines and links, or a loss formula."""
