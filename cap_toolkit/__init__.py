"""Channel assignment: optimal plans, with proofs that anyone can check.

The names in `__init__.pyi` are the public interface; the modules behind them are not. Each is imported
at its first use, so that the command line starts quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
