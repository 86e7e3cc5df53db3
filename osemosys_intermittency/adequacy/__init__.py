"""Resource adequacy: the risk of shortage when units fail, and capacity credit."""
