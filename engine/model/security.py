"""The facts about one symbol that stay fixed for the day."""


class Security:
    def __init__(
        self,
        symbol: str,
        locate: int,
        *,
        round_lot: int = 100,
        prior_close: int = 0,
        listing: str = "nasdaq",
        luld_tier: int = 0,
        is_etp: bool = False,
        market_category: str = "Q",
        financial_status: str = "N",
        is_test: bool = False,
    ) -> None:
        self.symbol = symbol
        self.field = symbol.encode().ljust(8)  # made once, as most messages carry it
        self.locate = locate  # from 1; also its place among the venue's symbols
        self.round_lot = round_lot
        self.prior_close = prior_close  # 0 if there is none
        self.listing = listing
        self.is_nasdaq_listed = listing == "nasdaq"
        self.luld_tier = luld_tier  # 0 if it has no price bands
        self.is_etp = is_etp
        self.market_category = market_category  # these three are only for the feed, in its letters
        self.financial_status = financial_status
        self.is_test = is_test
