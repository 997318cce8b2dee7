"""What can be read from the shape of a lowered problem, whatever model it came from."""
