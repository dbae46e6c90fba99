"""Treeway: syntax-based statistical machine translation.

The names in `__init__.pyi` are the public interface; every submodule is private. Each name is
imported on first use, so that a command pays only for what it needs.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
