"""The example clients with one mistake each, to see certification catch it.

afterbell certify --protocol ouch --exec "python examples/faulty_client.py wrong-sequence"
"""

import os
import sys

from fix_client import FixClient
from flite_client import FliteClient
from ouch42_client import Ouch42Client
from ouch_client import OuchClient
from rash_client import RashClient

CLIENTS = {
    "ouch": OuchClient,
    "ouch42": Ouch42Client,
    "rash": RashClient,
    "fix": FixClient,
    "flite": FliteClient,
}
Client = CLIENTS[os.environ.get("AFTERBELL_PROTOCOL", "ouch")]


class NoHeartbeats(Client):
    def heartbeat(self):
        """It never sends one."""


class WrongSequence(Client):
    def log_in(self):
        if self.orders:  # it counts the half message that it got
            self.sequence += 1
        super().log_in()


class DoublesAnOrder(Client):
    def log_in(self):
        super().log_in()
        if self.orders:  # it gives an unanswered order a new id
            self.enter(self.orders[max(self.orders)])


class CancelsAFilledOrder(Client):
    def filled(self, number, shares, price, match):
        """It takes no notice of an order's last fill, so it thinks that the order is still open."""
        if shares < self.open[number]:
            super().filled(number, shares, price, match)
        else:
            self.fills[number, match] = (0, price)  # so that a break of it finds something to undo


FAULTS = {
    "no-heartbeats": NoHeartbeats,
    "wrong-sequence": WrongSequence,
    "doubles-an-order": DoublesAnOrder,
    "cancels-a-filled-order": CancelsAFilledOrder,
}

if __name__ == "__main__":
    FAULTS[sys.argv[1]]().run()
