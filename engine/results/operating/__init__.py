"""What the control room works from: the operating sheet, its orders, and the fuel to order."""
