// The chosen account's open orders and positions, and cancelling an order.

import { on } from "./actions.js";
import { call, get, sparingly } from "./api.js";
import { accountPath, chosen } from "./chosen.js";
import { $, button, element, setText, showLines, showRows } from "./dom.js";
import { count, counted, sideClass } from "./format.js";

const LISTED = 200;
const FLOOD = 2000; // log entries in a round; positions are read from every message, which would slow a load test
let whenChanged = sparingly(), before = {};

export async function cancel(path, id) {
  const { pending } = await call("POST", `${path}/cancel`, { order: id });
  return pending ? `The cancel of order ${id} waits for ${counted(pending, "share")}` : `Order ${id} canceled`;
}

function makeRow(path, { id }) {
  const [open, cancelIt] = [button("order", element("b", "", id)), button("quiet", "Cancel")];
  open.append(" ", element("span", ""));
  open.title = "Why has it not filled?";
  cancelIt.setAttribute("aria-label", `Cancel order ${id}`);
  on(open, "click", () => void (chosen.order = id));
  on(cancelIt, "click", () => cancel(path, id));
  return element("li", "", open, cancelIt);
}

function show(path, { account, open_orders: total, orders, positions }) {
  showRows($("orders"), orders, {
    key: (order) => `${account} ${order.id}`,
    make: (order) => makeRow(path, order),
    update: (row, order) => {
      row.dataset.id = order.id;
      row.dataset.side = sideClass(order.side);
      setText(row.firstChild.lastChild, order.line);
    },
  });
  const cut = total > orders.length ? `These are the oldest ${orders.length} of ${count(total)}.` : "";
  setText($("orders-note"), total ? cut : `${account} has no open orders.`);
  const lines = Object.values(positions ?? {}).map((position) => position.line);
  showLines($("positions"), lines.length ? lines : [positions ? "No position" : "The venue keeps no positions for this account"]);
}

function standBack() {
  whenChanged = sparingly();
  for (const id of ["orders", "positions"]) $(id).replaceChildren();
  setText($("orders-note"), `${chosen.account} is very busy. Its orders and positions are listed once it slows down.`);
}

export async function refreshOrders(status, view) {
  const path = accountPath(), account = status.accounts[chosen.account];
  const logged = account?.logged ?? 0, isFlood = logged - (before.path === path ? before.logged : 0) > FLOOD;
  before = { path, logged };
  if (isFlood) return standBack();
  const news = [logged, account?.open_orders, status.phase, view.state, view.etc.running];
  await whenChanged([chosen.day, path, chosen.acts], news, async () => show(path, await get(`${path}/orders?limit=${LISTED}`)));
  for (const row of $("orders").children) row.classList.toggle("chosen", row.dataset.id === chosen.order);
}

on("find-order", "submit", ({ elements: { order } }) => void (chosen.order = order.value.trim()));
