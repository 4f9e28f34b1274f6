// The chosen symbol's prints, as a list and as a chart, and breaking a trade.

import { confirmed, on } from "./actions.js";
import { call, get } from "./api.js";
import { chart } from "./charts.js";
import { chosen, symbolPath } from "./chosen.js";
import { showIndicators } from "./close.js";
import { $, button, element, setText, showRows } from "./dom.js";
import { clockTime, count } from "./format.js";

const KEPT = { prints: 600, indicators: 400 };
const ROWS = 120;
const showChart = chart($("price-chart"), $("price-readout"));
let tape = {};

async function breakTrade({ symbol, path }, print) {
  const trade = `${count(print.shares)} ${symbol} at ${print.price}`;
  setText($("break-trade"), `${trade}, at ${clockTime(print.time_ns, 3)}, with match number ${print.match}.`);
  const fields = await confirmed("break-dialog");
  if (!fields) return;
  await call("POST", `${path}/breaks`, { match: print.match, reason: fields.reason.value });
  return `The trade of ${trade} is broken`;
}

function makeRow(print) {
  const cells = [clockTime(print.time_ns, 3), count(print.shares), print.price, print.kind];
  const row = element("tr", print.kind, ...cells.map((text) => element("td", "", text)), element("td", ""));
  const { of } = tape;
  if (print.match) on(row.lastChild.appendChild(button("quiet", "Break")), "click", () => breakTrade(of, print));
  return row;
}

function show({ prints, indicators, broken }) {
  showRows($("tape").tBodies[0], prints.slice(-ROWS).reverse(), {
    key: (print) => `${tape.subject} ${print.number}`,
    make: makeRow,
    update: (row, print) => {
      if (!broken.has(print.match)) return;
      row.classList.add("broken");
      setText(row.lastChild, "broken");
    },
  });
  const trades = prints.filter((each) => each.match && !broken.has(each.match));
  const points = trades.map((each) => [each.time_ns, +each.price]);
  const digits = points.some(([, price]) => price < 1) ? 4 : 2;
  const format = (price) => price.toFixed(4).replace(digits === 2 ? /00?$/ : /$/, "");
  showChart({ series: [{ className: "trades", points }], format, finest: 10 ** -digits, whenEmpty: "No trades yet" });
  showIndicators(indicators);
}

export async function refreshTape() {
  const subject = `${chosen.day} ${chosen.symbol}`, isNew = subject !== tape.subject;
  const of = { symbol: chosen.symbol, path: symbolPath() };
  if (isNew) tape = { subject, of, after: 0, prints: [], indicators: [], broken: new Set() };
  const { entries, broken } = await get(`${of.path}/tape?after=${tape.after}&broken=1`);
  if (tape.after && entries.length && entries.at(-1).number - tape.after > entries.length) {
    tape = {}; // the venue no longer has all that came since, and a chart with a hole in it would mislead
    return refreshTape();
  }
  if (!isNew && !entries.length && broken.every((match) => tape.broken.has(match))) return;
  for (const entry of entries) tape[entry.kind === "indicator" ? "indicators" : "prints"].push(entry);
  for (const kind of ["prints", "indicators"]) tape[kind] = tape[kind].slice(-KEPT[kind]);
  const stillKept = tape.prints.map((print) => print.match).filter((match) => tape.broken.has(match));
  tape.broken = new Set([...stillKept, ...broken]);
  tape.after = entries.at(-1)?.number ?? tape.after;
  show(tape);
}
