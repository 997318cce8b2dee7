import os

# A fault in our own code must fail a test, in child processes too, and not just be counted.
os.environ["EVOMINLP_STRICT"] = "1"
