// Choosing the account whose orders, log and faults are shown.

import { on } from "./actions.js";
import { get } from "./api.js";
import { DESK, chosen, pickAccount } from "./chosen.js";
import { $, button, element, setText, showOptions, showRows } from "./dom.js";
import { count } from "./format.js";

let configured = [], day = 0;

function describe(name, account, latency) {
  const link = name === DESK ? "ticket" : !account ? "not logged in" : account.protocol + (account.connected ? "" : " (off)");
  return [link, account && `${count(account.open_orders)} open`, latency].filter(Boolean).join(" · ");
}

function makeButton(name) {
  const made = button("account", element("b", "", name));
  made.append(" ", element("span", ""));
  on(made, "click", () => pickAccount(name));
  return made;
}

export async function refreshAccounts({ accounts, latencies }) {
  if (day !== chosen.day) {
    configured = (await get("accounts")).accounts.map((account) => account.name);
    if (!configured.includes(chosen.account)) chosen.account = DESK;
    day = chosen.day;
  }
  const clients = Object.keys(accounts).filter((name) => accounts[name].protocol !== "house");
  if (!chosen.isAccountPicked && chosen.order === null && clients.length) pickAccount(clients[0]);
  const names = [...new Set([DESK, ...clients, chosen.account])];
  showRows($("accounts"), names, {
    key: String,
    make: makeButton,
    update: (made, name) => {
      setText(made.lastChild, describe(name, accounts[name], latencies[name]));
      made.classList.toggle("connected", Boolean(accounts[name]?.connected));
      made.setAttribute("aria-pressed", name === chosen.account);
    },
  });
  const others = configured.filter((name) => !names.includes(name));
  showOptions($("other-accounts"), ["", ...others], (name) => name || "Others");
  $("other-accounts").hidden = !others.length;
}

on("other-accounts", "change", (select) => {
  pickAccount(select.value);
  select.value = "";
});
