"""Linear models of a problem, or of a part of it, and their solution by HiGHS."""
