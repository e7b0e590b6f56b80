"""Exact conditional simulation of max-stable processes.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

import lazy_loader as _lazy_loader

# `__init__.pyi` lists the names. Each is imported on first use, so that `import condsim` is quick.
__getattr__, __dir__, _names = _lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "__version__"]
