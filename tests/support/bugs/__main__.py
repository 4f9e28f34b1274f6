import os
import sys

from . import CATALOGUE, sound_variants

# isort: split
from faulty_client import CLIENTS

REQUIRED_INSTRUCTIONS = {
    "enter",
    "replace",
    "cancel",
    "cancel-open",
    "logout",
    "login",
    "idle",
    "resume",
    "recover",
    "read",
}


class Silent:
    """It asks for no optional instruction, and must get none."""

    def say(self, **answer):
        pass

    def follow(self, instruction):
        assert instruction["do"] in REQUIRED_INSTRUCTIONS
        super().follow(instruction)


class NoIoc:
    def enter(self, order, replaces=0):
        assert order.get("time_in_force") != "ioc", "no such time in force"
        super().enter(order, replaces)


mixins = [
    getattr(sound_variants, name, None) or CATALOGUE[name].mixin for name in sys.argv[1:2] if name != "Sound"
] + [Silent] * ("--no-report" in sys.argv)
mixins += [NoIoc] * ("--no-ioc" in sys.argv)
type("Client", (*mixins, CLIENTS[os.environ["AFTERBELL_PROTOCOL"]]), {})().run()
