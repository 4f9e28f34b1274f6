"""Properties of whole days, and proof that each can fail."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.invariants import ROUTING, Audit

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("seed", [*range(10), 60, 74])
def test_a_day_of_every_order_type_keeps_the_invariants(seed):
    assert Audit(seed).run(1200).fills > 100


@pytest.mark.parametrize("seed", range(ROUTING, ROUTING + 8))
def test_so_does_one_with_routing_discretion_supplemental_orders_and_market_maker_pegs(seed):
    audit = Audit(seed).run(1200)
    assert audit.fills > 100
    assert audit.flags["X"] > 0


BROKEN_RULES = {
    "a fill beyond its limit": (
        "continuous/pricing.py",
        "    if attributes.post_only:\n",
        "    price += 100 * sign\n    if attributes.post_only:\n",
    ),
    "a fill under its minimum": ("continuous/matching.py", "order.minimum() > size or ", ""),
    "a queue is not in the order of price, display and time": (
        "model/level.py",
        "self.last_displayed if displayed else self.last\n",
        "self.last_displayed\n",
    ),
    "a fill through a protected quote": (
        "continuous/pricing.py",
        "return price if market.has_swept(order) else",
        "return price if True else",
    ),
    "a Trade Now order that could trade is left locked": (
        "reactions/trade_now.py",
        "return within(piece.order.sign, contra.shown_price, piece.price)",
        "return False",
    ),
    "Trade Now fired with no trigger": (
        "reactions/trade_now.py",
        "return theirs.is_midpoint_post_only()",
        "return True",
    ),
    "a lock has outlived its cause": ("reactions/locked_book.py", "if was_kept and", "if False and"),
    "a client has another price than the book": (
        "continuous/acknowledgement.py",
        "order, previous, ranked, OrderState",
        "order, previous, order.limit, OrderState",
    ),
    "the feed's queue differs": ("continuous/reserve.py", "Origin.ENTERED, by_age=True", "Origin.ENTERED"),
    "displayed prices lock or cross": (
        "continuous/pricing.py",
        "ranked = shown = tick_behind(sign, contra)",
        "ranked = shown = contra",
    ),
    "the feed's book differs": ("model/market.py", "self.feed.reduced(piece, shares)", "pass"),
    "shares are not conserved": (
        "continuous/reserve.py",
        "market.shrink(reserve, piece.shares)",
        "market.shrink(reserve, 1)",
    ),
    "a reserve order took liquidity after it had posted": (
        "continuous/posting.py",
        "    if piece.shares and not order.only_adds():\n",
        "    if piece.shares and order.piece is piece:\n",
    ),
}
BROKEN_ROUTING = {
    "shares are not conserved while away": (
        "continuous/routing.py",
        "min(shares, away_market.size(market, -order.sign))",
        "away_market.size(market, -order.sign)",
    ),
    "shares will never come back": (
        "continuous/routing.py",
        "    market.plan_return(order)\n    where",
        "    where",
    ),
    "an away fill is on our feed": (
        "reactions/routed_shares.py",
        "    if shares >= market.security.round_lot:\n",
        "    if market.feed.traded(market.security, shares, price, market.day.last_match, in_etc=False):\n",
    ),
    "a routed fill is over the away quote's size": (
        "reactions/routed_shares.py",
        "min(extras.routed, away_market.size(market, -order.sign))",
        "extras.routed",
    ),
    "a new piece was routed": (
        "continuous/reserve.py",
        "    if not first and not allow_update(market, order):\n",
        """    if order.attributes.route and not (first or order.away()):
        market.send_away(order, 1, price)
        return market.plan_return(order)
    if not first and not allow_update(market, order):
""",
    ),
    "through a protected quote": (
        "reactions/discretion.py",
        "or market.protected(-order.sign))",
        "or reach)",
    ),
    "a fill through our own protected quote": (
        "rules/away_market.py",
        "return ours != 0 and theirs != 0 and",
        "return False and",
    ),
    "an order rests in a range": ("engine.py", "discretion.use(market)", "False"),
}


@pytest.mark.long
@pytest.mark.parametrize("complaint", BROKEN_RULES | BROKEN_ROUTING)
def test_a_rule_broken_on_purpose_is_caught(complaint, tmp_path):
    file, right, wrong = (BROKEN_RULES | BROKEN_ROUTING)[complaint]
    first = ROUTING if complaint in BROKEN_ROUTING else 0
    package = tmp_path / "afterbell"
    for folder in ("engine", "protocol", "server", "clients"):
        shutil.copytree(ROOT / folder, package / folder)
    (package / "__init__.py").touch()
    source = (package / "engine" / file).read_text()
    assert source.count(right) == 1
    (package / "engine" / file).write_text(source.replace(right, wrong))
    (tmp_path / "support").symlink_to(ROOT / "tests" / "support")
    run = subprocess.run(
        [sys.executable, "-m", "support.invariants", str(first), str(first + 12)],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert complaint in run.stderr
