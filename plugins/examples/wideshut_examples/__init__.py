"""Instances to try strategies on: three families with known answers, and a generated town.

The public names are listed in `__init__.pyi`. Each is imported when first used, because the
command line loads this package even for `--help`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
