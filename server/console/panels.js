// Drawing the control API's answers. All text goes through `append`, so none of it is read as markup.

import { clockTime, draw } from "./charts.js";

export const $ = (id) => document.getElementById(id);
const TAPE_ROWS = 120;
const PRICES = /price$/;
const UNSHOWN = new Set(
  "type timestamp begin_string body_length check_sum msg_type sending_time sender_comp_id target_comp_id".split(" "),
);
const count = (shares) => Math.round(shares).toLocaleString("en-US");
const quote = ({ bid, ask }) => `${bid ?? "–"} × ${ask ?? "–"}`;
const imbalance = (shares) => (shares ? `${count(Math.abs(shares))} ${shares > 0 ? "buy" : "sell"}` : "none");

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function badge(id, text, mood = "") {
  if ($(id).textContent !== text) $(id).textContent = text;
  $(id).className = `badge ${mood}`;
}

function showHistory(files) {
  const damaged = files.some((each) => each.problem);
  const state = damaged ? "damaged" : files.every((each) => each.ended) ? "ended" : "playing";
  badge("history", `history ${state}`, damaged ? "bad" : "");
  $("history").title = files.map((each) => each.problem ?? each.file).join("\n");
  $("history").hidden = !files.length;
}

export function showStatus(status) {
  showHistory(status.history);
  $("time").textContent = clockTime(status.time_ns, 3);
  badge("phase", status.failure ?? `${status.date} ${status.phase}`, status.failure ? "bad" : "");
  $("to-close").textContent = status.close.slice(0, 5);
  $("to-1550").textContent = `${status.close.slice(0, 2) - 1}:50`;
  if (document.activeElement === $("speed")) return;
  const speeds = [...new Set([0, 1, 10, 60, 600, status.speed])];
  $("speed").replaceChildren(...speeds.map((speed) => new Option(speed ? `${speed}×` : "still", speed)));
  $("speed").value = status.speed;
}

export function showSymbol(view) {
  const trading = view.state === "trading";
  badge("state", view.state + (view.short_sale_test ? ", price test" : ""), trading ? "good" : "bad");
  $("nbbo").textContent = quote(view.nbbo);
  $("last").textContent = view.last ?? "–";
  $("halt").textContent = trading ? "Halt" : "Resume";
  for (const side of ["bid", "ask"]) {
    const fields = $("away").elements;
    fields[side].placeholder = view.away[side] ?? "none";
    fields[`${side}_size`].placeholder = view.away_markets[`${side}_size`] ?? "any";
    fields[`${side}_venue`].placeholder = view.away_markets[`${side}_venue`] ?? "any";
  }
  showLadder(view);
  const etc = view.etc;
  const facts = {
    ETC: etc.suspended ? `suspended: ${etc.suspended}` : etc.running ? "running" : `off: ${etc.why_not}`,
    "Closing price": view.official_close ?? "–",
    Band: quote({ bid: etc.lower, ask: etc.upper }),
    "Shares done": count(etc.executed),
    Imbalance: imbalance(etc.imbalance),
  };
  $("etc").replaceChildren(
    ...Object.entries(facts).map(([name, value]) => element("div", "", element("dt", "", name), element("dd", "", value))),
  );
}

function showLadder({ bids, asks }) {
  const prices = [...new Set([...asks, ...bids].map((level) => level.price))].sort((a, b) => b - a);
  const largest = Math.max(1, ...[...asks, ...bids].map((level) => level.displayed));
  const rows = prices.map((price) => {
    const [bid, ask] = [bids, asks].map((levels) => levels.find((level) => level.price === price));
    const size = (level, part, style = part) => {
      const cell = element("td", style, level?.[part] ? count(level[part]) : "");
      cell.style.setProperty("--size", `${(100 * (level?.[part] ?? 0)) / largest}%`);
      return cell;
    };
    const locked = +price <= +bids[0]?.price && +price >= +asks[0]?.price;
    const mark = !locked ? "" : bids[0].price === asks[0].price ? " lock" : " cross";
    return element(
      "tr", locked ? "locked" : "",
      size(bid, "hidden"), size(bid, "reserve"), size(bid, "displayed", "bid"),
      element("td", "price", price + mark),
      size(ask, "displayed", "ask"), size(ask, "reserve"), size(ask, "hidden"),
    );
  });
  $("ladder").tBodies[0].replaceChildren(...rows);
}

export function showTape(prints, indicators) {
  const rows = prints.slice(-TAPE_ROWS).reverse().map((each) => {
    const cells = [clockTime(each.time_ns, 3), count(each.shares), each.price, each.kind];
    return element("tr", each.kind, ...cells.map((text) => element("td", "", text)));
  });
  $("tape").tBodies[0].replaceChildren(...rows);
  const trades = prints.filter((each) => each.kind !== "replenished").map((each) => [each.time_ns, +each.price]);
  const price = (value) => value.toFixed(value < 1 ? 4 : 3);
  draw($("price-chart"), [{ color: "accent", label: "trades", points: trades }], price, "No trades yet");

  const latest = indicators.at(-1);
  const crosses = latest?.cross === "etc" ? ["closing", "etc"] : [latest?.cross];
  const shown = indicators.filter((each) => crosses.includes(each.cross));
  const over = (name) => shown.map((each) => [each.time_ns, each[name]]);
  const series = [
    { color: "bid", label: "paired", points: over("paired") },
    { color: "mark", label: "imbalance (buy is positive)", points: over("imbalance") },
  ];
  draw($("close-chart"), series, count, "Indicators start ten minutes before the close");
  $("indicator").textContent = latest
    ? `${latest.cross}: reference ${latest.price}, near ${latest.near ?? "–"}, far ${latest.far ?? "–"}`
    : "";
}

export const hasLog = (name) => !["_BOTS", "_HISTORY"].includes(name);

export function showAccounts(accounts, chosen) {
  const names = Object.keys(accounts).filter(hasLog);
  const list = $("accounts");
  if ([...list.children].map((button) => button.value).join() !== names.join()) {
    list.replaceChildren(...names.map((value) => Object.assign(element("button", ""), { value })));
  }
  for (const button of list.children) {
    const account = accounts[button.value];
    const link = account.protocol === "house" ? "ticket" : account.protocol + (account.connected ? "" : " (off)");
    button.textContent = `${button.value} · ${link} · ${count(account.open_orders)} open`;
    button.className = account.connected ? "connected" : "";
    button.setAttribute("aria-pressed", button.value === chosen);
  }
}

function fields(message) {
  return Object.entries(message).flatMap(([name, value]) => {
    if (UNSHOWN.has(name) || value === null || value === "") return [];
    if (typeof value === "object") return fields(value);
    const priced = typeof value === "number" && PRICES.test(name);
    return `${name}=${!priced ? value : value === 0x7fffffff ? "market" : (value / 1e4).toFixed(value % 100 ? 4 : 2)}`;
  });
}

export function showLog(entries) {
  const rows = entries.toReversed().map(({ time, direction, message, reason }) => {
    const text = message ? `${fields(message).join(" ")} ` : "";
    return element(
      "tr", "",
      element("td", "", time.slice(0, 12)),
      element("td", direction, message ? `${direction === "in" ? "→" : "←"} ${message.type}` : ""),
      element("td", "", text, element("span", "reason", reason ?? "")),
    );
  });
  $("log").tBodies[0].replaceChildren(...rows);
}
