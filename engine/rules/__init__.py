"""What a dispatch must keep to: a file for each rule, and the audit that runs through them."""
