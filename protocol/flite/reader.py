"""Reading FLITE, where it differs from FIX."""

from typing import Final

from ..fix import tags
from ..fix.codec import Fields
from ..fix.reader import FixReader
from ..orders import events
from ..orders.reader import Reply


class _Reader(FixReader):
    def names_refused_replace(self) -> bool:
        return False

    def refusal(self, fields: Fields) -> Reply:
        return Reply(events.Rejected, previous=fields[tags.ORIG_CL_ORD_ID], code=fields[tags.TEXT])

    def kind_of(self, fields: Fields) -> type[events.Event]:
        """A replace is answered in three ways, which mean the same here."""
        return events.Replaced if tags.ORIG_CL_ORD_ID in fields else super().kind_of(fields)


READER: Final = _Reader()
