import os
import sys

from . import CATALOGUE, habits

# isort: split
from faulty_client import CLIENTS

OLD_INSTRUCTIONS = {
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
    """As a client that was written before `report` was."""

    def say(self, **answer):
        pass

    def follow(self, instruction):
        assert instruction["do"] in OLD_INSTRUCTIONS
        super().follow(instruction)


class NoIoc:
    def enter(self, order, replaces=0):
        assert order.get("time_in_force") != "ioc", "no such time in force"
        super().enter(order, replaces)


mixins = [
    getattr(habits, name, None) or CATALOGUE[name].mixin for name in sys.argv[1:2] if name != "Sound"
] + [Silent] * ("--no-report" in sys.argv)
mixins += [NoIoc] * ("--no-ioc" in sys.argv)
type("Client", (*mixins, CLIENTS[os.environ["AFTERBELL_PROTOCOL"]]), {})().run()
