"""Files that we write: versioned JSON, CSV that is safe in a spreadsheet, .sol and checkpoints."""
