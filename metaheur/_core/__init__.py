"""What every part of a search works with: points, scores, pools, random numbers, counted work."""
