"""Private: turns a Pyomo model into array programs, and runs them.

This is the one way in for `modeling`, and `__init__.pyi` lists what it offers. Each name is loaded
on first use, so that the command line starts at once and a solve compiles only its own kernels.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
