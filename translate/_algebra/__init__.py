"""Works on expression graphs as arrays, in kernels: derivatives, substitutions, whole problems."""
