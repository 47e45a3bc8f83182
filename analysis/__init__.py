"""Plans, decisions and estimates, as pure functions. The public names are in __init__.pyi."""

import lazy_loader

# Each name is imported on first use, so that the rig does not wait for numpy and scipy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
