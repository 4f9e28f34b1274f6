// How one order stands: what keeps it from trading, its places in the queue, and its story.

import { on, showTab } from "./actions.js";
import { Refused, get, sparingly } from "./api.js";
import { accountPath, chosen } from "./chosen.js";
import { $, badge, setText, showLines } from "./dom.js";
import { showEntries } from "./entries.js";
import { sideClass } from "./format.js";
import { reveal } from "./ladder.js";
import { cancel } from "./orders.js";

const STORY_ENTRIES = 100;
const CLOCK_NEWS_NS = 10e9; // time alone can end a holding period, so a running clock is news this often
const whenChanged = sparingly();
let shown = {}, unrevealed = null;

async function ask(path) {
  try {
    return await get(path);
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    return { state: "unknown", order: null, obstacles: [{ reason: error.message }], places: [], story: [] };
  }
}

function show(subject, path, id, why) {
  const isNew = subject !== shown.subject;
  shown = { subject, path, order: why.order, state: why.state };
  setText($("why-title"), `Order ${id}`);
  badge("why-state", why.state, why.order ? "good" : "");
  setText($("why-order"), why.order?.line ?? "");
  $("why-cancel").hidden = !why.order;
  showLines($("obstacles"), why.obstacles.map((obstacle) => obstacle.reason));
  showLines($("places"), why.places.map((place) => place.line));
  showEntries($("story"), subject, why.story.slice(-STORY_ENTRIES));
  $("why").hidden = false;
  if (!isNew) return;
  showTab($("orders-tab"));
  $("why").scrollIntoView({ block: "nearest" });
  chosen.symbol = why.order?.symbol ?? chosen.symbol;
  const place = why.places.find((each) => each.where === "book");
  unrevealed = place ? { symbol: chosen.symbol, price: place.price, side: sideClass(why.order.side) } : null;
}

export async function refreshWhy(status, view) {
  const { order: id, day, acts } = chosen, path = accountPath(), subject = JSON.stringify([day, path, id]);
  if (id === null) {
    shown = {};
    $("why").hidden = true;
    return;
  }
  const time = status.speed ? Math.floor(status.time_ns / CLOCK_NEWS_NS) : status.time_ns;
  const logged = Object.values(status.accounts).map((account) => account.logged);
  const news = shown.order ? [logged, view, time] : status.accounts[chosen.account]?.logged;
  await whenChanged([subject, acts], news, async () => {
    const why = await ask(`${path}/orders/${encodeURIComponent(id)}`);
    if (id === chosen.order && path === accountPath()) show(subject, path, id, why);
  });
  if (unrevealed?.symbol !== view.symbol) return; // the ladder has yet to turn to the order's symbol
  reveal(unrevealed.price, unrevealed.side);
  unrevealed = null;
}

on("why-cancel", "click", () => cancel(shown.path, shown.order.id));
on("why-close", "click", () => void (chosen.order = null));
