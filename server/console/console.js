// A plain client of the control API: it asks a few times a second, and never has two rounds under way.

import { $, badge, hasLog, showAccounts, showLog, showStatus, showSymbol, showTape } from "./panels.js";

const POLL_MS = 400;
const KEPT = { prints: 600, indicators: 400, log: 150 };
const MESSAGE_MS = 6000;
let session = "", market = null, client = null, messageTimer = 0;

async function call(method, path, body) {
  const token = sessionStorage.getItem("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(`v1/${path}`, { method, headers, body: body && JSON.stringify(body) });
  $("login").hidden = response.status !== 401;
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function watchSymbol(symbol) {
  market = { path: `symbols/${encodeURIComponent(symbol)}`, after: 0, prints: [], indicators: [], stale: true };
}

function watchAccount(name) {
  client = { name, after: 0, entries: [] };
  showLog([]);
}

async function refresh() {
  const status = await call("GET", "status");
  if (status.session !== session) {
    const { symbols } = await call("GET", "symbols");
    const chosen = [$("symbol").value, "ZVZZT"].find((symbol) => symbols.includes(symbol)) ?? symbols[0];
    $("symbol").replaceChildren(...symbols.map((symbol) => new Option(symbol, symbol, false, symbol === chosen)));
    watchSymbol(chosen);
    watchAccount("");
    session = status.session;
  }
  showStatus(status);
  if (status.failure) return; // the venue shows no more of the market
  await refreshMarket(market);
  const first = Object.keys(status.accounts).find(hasLog);
  if (!client.name && first) watchAccount(first);
  showAccounts(status.accounts, client.name);
  await refreshClient(client, status.accounts[client.name]?.logged ?? 0);
}

async function refreshMarket(watched) {
  showSymbol(await call("GET", `${watched.path}?depth=11`));
  const { entries } = await call("GET", `${watched.path}/tape?after=${watched.after}`);
  if (!entries.length && !watched.stale) return;
  for (const entry of entries) watched[entry.kind === "indicator" ? "indicators" : "prints"].push(entry);
  for (const kind of ["prints", "indicators"]) watched[kind] = watched[kind].slice(-KEPT[kind]);
  watched.after = entries.at(-1)?.number ?? watched.after;
  watched.stale = false;
  showTape(watched.prints, watched.indicators);
}

async function refreshClient(watched, logged) {
  if (logged <= watched.after) return;
  const after = Math.max(watched.after, logged - KEPT.log);
  const { entries } = await call("GET", `accounts/${watched.name}/log?after=${after}&limit=${KEPT.log}`);
  watched.entries = [...watched.entries, ...entries].slice(-KEPT.log);
  watched.after = entries.at(-1)?.number ?? logged;
  showLog(watched.entries);
}

async function poll() {
  try {
    if (!document.hidden) await refresh();
    badge("link", "live", "good");
  } catch {
    session = ""; // a venue that comes back numbers its tape and its logs afresh
    badge("link", "reconnecting", "bad");
  }
  setTimeout(poll, POLL_MS);
}

function tell(text, mood = "") {
  Object.assign($("message"), { textContent: text, className: mood });
  clearTimeout(messageTimer);
  messageTimer = setTimeout(() => $("message").replaceChildren(), MESSAGE_MS);
}

function on(id, event, action) {
  $(id).addEventListener(event, async (happened) => {
    happened.preventDefault();
    try {
      tell((await action(happened.target))?.said ?? "");
    } catch (error) {
      tell(error.message, "bad");
    }
  });
}

on("symbol", "change", (select) => watchSymbol(select.value));
on("accounts", "click", (button) => button.value && watchAccount(button.value));
on("login", "submit", (form) => sessionStorage.setItem("token", form.elements.token.value));
on("speed", "change", (select) => call("POST", "clock", { speed: +select.value }));
for (const id of ["to-1550", "to-close"]) on(id, "click", (button) => call("POST", "clock", { to: button.textContent }));
on("clock", "submit", ({ elements: { to } }) => call("POST", "clock", { [to.value.includes(":") ? "to" : "by"]: to.value }));
on("halt", "click", (button) => call("POST", `${market.path}/${button.textContent.toLowerCase()}`));
on("away", "submit", async (form) => {
  const read = ([name, text]) => [name, text === "none" ? null : name.endsWith("size") ? Number(text) : text];
  await call("PUT", `${market.path}/away`, Object.fromEntries([...new FormData(form)].filter(([, text]) => text).map(read)));
  form.reset();
});
on("ticket", "submit", async (form) => {
  const value = (input) => (input.type === "checkbox" ? input.checked : input.type === "number" ? +input.value : input.value || null);
  const ticket = Object.fromEntries([...form.elements].filter((input) => input.name).map((input) => [input.name, value(input)]));
  const { account, order } = await call("POST", `${market.path}/orders`, ticket);
  if (client.name !== account) watchAccount(account);
  return { said: `Order ${order} accepted` };
});

const KEYS = {
  1: () => $("to-1550").click(),
  2: () => $("to-close").click(),
  h: () => $("halt").click(),
  s: () => $("symbol").focus(),
  o: () => $("ticket").elements.side.focus(),
  a: () => $("away").elements.bid.focus(),
};
addEventListener("keydown", (event) => {
  if (event.key === "Escape") return document.activeElement.blur();
  if (event.target.matches("input, select") || event.ctrlKey || event.metaKey || event.altKey || !(event.key in KEYS)) return;
  event.preventDefault();
  KEYS[event.key]();
});
addEventListener("resize", () => market && (market.stale = true));
poll();
