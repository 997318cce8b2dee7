"""Ways to look for a better point, one to a file. `table.py` lists those that a search uses."""
