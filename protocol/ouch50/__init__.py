"""OUCH 5.0: messages, options and codes."""

from .inbound import INBOUND, Inbound, EnterOrder, ReplaceOrder, CancelOrder, ModifyOrder, MassCancel, DisableOrderEntry, EnableOrderEntry, AccountQuery
from .options import OptionError, Options
from .outbound import OUTBOUND, Outbound, SystemEvent, Accepted, Replaced, Canceled, AiqCanceled, Executed, BrokenTrade, Rejected, CancelPending, CancelReject, PriorityUpdate, Modified, Restated, MassCancelResponse, DisableOrderEntryResponse, EnableOrderEntryResponse, AccountQueryResponse

__all__ = ['Accepted', 'AccountQuery', 'AccountQueryResponse', 'AiqCanceled', 'BrokenTrade', 'CancelOrder', 'CancelPending', 'CancelReject', 'Canceled', 'DisableOrderEntry', 'DisableOrderEntryResponse', 'EnableOrderEntry', 'EnableOrderEntryResponse', 'EnterOrder', 'Executed', 'INBOUND', 'Inbound', 'MassCancel', 'MassCancelResponse', 'Modified', 'ModifyOrder', 'OUTBOUND', 'OptionError', 'Options', 'Outbound', 'PriorityUpdate', 'Rejected', 'ReplaceOrder', 'Replaced', 'Restated', 'SystemEvent']
