"""OUCH 5.0."""

from .inbound import *  # noqa: F403
from .options import OptionError as OptionError
from .options import Options as Options
from .outbound import *  # noqa: F403
