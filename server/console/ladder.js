// The ladder: a window on a price axis that stays still until the market leaves it, or the user moves it.

import { on } from "./actions.js";
import { chosen } from "./chosen.js";
import { $, element, setText, showRows } from "./dom.js";
import { brief, count, counted } from "./format.js";
import { marksByRow, showMarks } from "./marks.js";
import { fillTicket } from "./ticket.js";
import { priceOf, rowOf, tickOf } from "./ticks.js";

const DEPTH = { following: 100, moved: 2000 }; // prices on each side; the venue stops at 2,000 pieces anyway
const EDGE_ROWS = 2; // the market has left the window once it is this near an edge
const CELLS = ["mine", "hidden", "reserve", "bid", "price", "ask", "reserve", "hidden"];
const PARTS = ["displayed", "reserve", "hidden"];
let view = null, subject = "", centre = null, isFollowing = true, wheeled = 0;
let beyond = { above: [], below: [] }; // the rows out of sight that hold something, the nearest first

export const ladderDepth = () => (isFollowing ? DEPTH.following : DEPTH.moved);
const rowHeight = () => parseFloat(getComputedStyle($("ladder")).getPropertyValue("--row"));

function bounds() {
  const rows = Math.max(2 * EDGE_ROWS + 1, Math.floor($("ladder-rows").clientHeight / rowHeight()));
  const low = Math.max(1, centre - (rows >> 1));
  return { low, high: low + rows - 1, rows };
}

function follow() {
  const touch = ["bid", "ask"].flatMap((side) => view[`${side}s`].slice(0, 1).map(({ price }) => rowOf(price, side)));
  const reference = Math.round(tickOf(view.last ?? view.nbbo.bid ?? view.nbbo.ask ?? view.prior_close ?? 10));
  const { low, high, rows } = bounds();
  const isInSight = touch.some((tick) => tick >= low + EDGE_ROWS && tick <= high - EDGE_ROWS);
  if (centre !== null && (isInSight || !touch.length)) return;
  if (touch.length === 2 && Math.abs(touch[1] - touch[0]) < rows - 2 * EDGE_ROWS - 1) {
    centre = Math.round((touch[0] + touch[1]) / 2);
  } else { // the middle of a wide market is empty, so the side nearer the last sale is shown
    centre = touch.sort((a, b) => Math.abs(a - reference) - Math.abs(b - reference))[0] ?? reference;
  }
}

function sharesByRow(side) {
  const rows = new Map();
  for (const level of view[`${side}s`]) {
    const tick = rowOf(level.price, side), row = rows.get(tick) ?? { displayed: 0, reserve: 0, hidden: 0 };
    for (const part of PARTS) row[part] += level[part];
    row.isBetween ||= tickOf(level.price) !== tick;
    rows.set(tick, row);
  }
  return rows;
}

function showSide(cells, shares, largest) {
  PARTS.forEach((part, place) => {
    setText(cells[place], shares?.[part] ? brief(shares[part]) : "");
    cells[place].title = shares?.[part] ? `${count(shares[part])} ${part}` : "";
  });
  cells[0].style.setProperty("--size", `${(100 * (shares?.displayed ?? 0)) / largest}%`);
  cells[2].classList.toggle("between", Boolean(shares?.isBetween));
}

function showEdge(id, arrow, ticks, marks) {
  const own = new Set(ticks.flatMap((tick) => marks.get(tick) ?? []).map((mark) => mark.id)).size;
  const more = ticks.length ? ` more from ${priceOf(ticks[0])}` : "";
  setText($(id), arrow + more + (own ? `, with ${counted(own, "order")} of ${chosen.account}` : ""));
  $(id).classList.toggle("has-own", own > 0);
}

function note() {
  const [bid, ask] = [view.bids[0], view.asks[0]];
  if (!bid && !ask) return "The book is empty";
  const between = ["bid", "ask"].flatMap((side) =>
    view[`${side}s`]
      .filter(({ price }) => tickOf(price) % 1)
      .map((level) => `${count(level.displayed + level.reserve + level.hidden)} ${side} at ${level.price}`),
  );
  const meeting = +bid?.price >= +ask?.price ? [bid.price === ask.price ? "Locked" : "Crossed"] : [];
  return [...meeting, ...(between.length ? [`* between ticks: ${between.join(", ")}`] : [])].join("; ");
}

function draw() {
  if (!view) return;
  if (isFollowing) follow();
  const { low, high, rows } = bounds();
  const [bids, asks, marks] = [sharesByRow("bid"), sharesByRow("ask"), marksByRow(view.marks)];
  const ticks = Array.from({ length: rows }, (_, place) => high - place);
  const largest = Math.max(1, ...ticks.flatMap((tick) => [bids, asks].map((side) => side.get(tick)?.displayed ?? 0)));
  const [bestBid, bestAsk, last] = [view.bids[0]?.price, view.asks[0]?.price, view.last ?? undefined].map(tickOf);
  showRows($("ladder").tBodies[0], ticks, {
    key: priceOf,
    make: (tick) => element("tr", "", ...CELLS.map((name) => element("td", name, name === "price" ? priceOf(tick) : ""))),
    update: (row, tick) => {
      const cells = [...row.cells];
      showMarks(cells[0], marks.get(tick) ?? []);
      showSide(cells.slice(1, 4).reverse(), bids.get(tick), largest);
      showSide(cells.slice(5), asks.get(tick), largest);
      row.classList.toggle("locked", tick <= bestBid && tick >= bestAsk);
      row.classList.toggle("last", tick === Math.round(last));
    },
  });
  const held = [...new Set([...bids.keys(), ...asks.keys()])].sort((a, b) => a - b);
  beyond = { above: held.filter((tick) => tick > high), below: held.filter((tick) => tick < low).reverse() };
  showEdge("ladder-up", "▲", beyond.above, marks);
  showEdge("ladder-down", "▼", beyond.below, marks);
  setText($("ladder-note"), note());
  $("ladder-note").title = note();
  setText($("ladder-account"), chosen.account);
  $("centre").classList.toggle("primary", !isFollowing);
}

export function showLadder(latest) {
  const now = `${chosen.day} ${latest.symbol}`;
  if (now !== subject) [subject, centre, isFollowing] = [now, null, true];
  view = latest;
  draw();
}

function moveTo(tick) {
  [centre, isFollowing] = [Math.max(tick, 1 + (bounds().rows >> 1)), false];
  draw();
}

// Brings a price into the window, unless it is there already.
export function reveal(price, side) {
  const { low, high } = bounds(), tick = rowOf(price, side);
  if (tick < low || tick > high) moveTo(tick);
}

on("ladder-up", "click", () => moveTo(beyond.above[0] ?? bounds().high));
on("ladder-down", "click", () => moveTo(beyond.below[0] ?? bounds().low));
on("centre", "click", () => {
  [centre, isFollowing] = [null, true];
  draw();
});
$("ladder-rows").addEventListener("wheel", (event) => {
  const pageScrolls = document.documentElement.scrollHeight > innerHeight;
  if (event.ctrlKey || pageScrolls) return;
  wheeled -= event.deltaY / rowHeight();
  const rows = Math.trunc(wheeled);
  wheeled -= rows;
  if (rows) moveTo(centre + rows);
}, { passive: true });
$("ladder").tBodies[0].addEventListener("click", ({ target }) => {
  if (!target.matches("td:not(.mine)")) return;
  const side = { "-1": "buy", 1: "sell" }[Math.sign(target.cellIndex - CELLS.indexOf("price"))];
  fillTicket(target.parentElement.dataset.key, side);
});
new ResizeObserver(draw).observe($("ladder-rows"));
