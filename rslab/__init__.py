"""Ranking and selection: how many noisy samples does it take to choose, with a promised probability?"""

import lazy_loader

# `__init__.pyi` lists the public names. Each loads on first use, so that a page or a command pays only for
# what it needs, and editors read the same list.
__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name not in ("constants", "models")]
__version__ = "0.1.0"
