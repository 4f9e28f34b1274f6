"""Settings: declared in `settings`, read by `load`, printed by `template`."""

from .entries import Account
from .load import Amendment, ConfigFiles, amend_config, load_config
from .settings import Config
from .template import default_config_text

__all__ = [
    "Account",
    "Amendment",
    "Config",
    "ConfigFiles",
    "amend_config",
    "default_config_text",
    "load_config",
]
