"""Moving on in time: the next day, and a new plan for the rest of this one."""
