// The keyboard's shortcuts.

import { showTab } from "./actions.js";
import { $ } from "./dom.js";
import { offerWords } from "./ticket.js";

function goTo(tab, field) {
  showTab($(tab));
  field.focus();
}

const KEYS = {
  1: () => $("to-1550").click(),
  2: () => $("to-close").click(),
  n: () => $("fresh-day").click(),
  h: () => $("halt").click(),
  c: () => $("centre").click(),
  p: () => $("log-pause").click(),
  s: () => $("symbol").focus(),
  "/": () => $("log-filter").focus(),
  o: () => goTo("ticket-tab", $("ticket").elements.side),
  a: () => goTo("market-tab", $("away").elements.bid),
  f: () => goTo("faults-tab", $("faults-tab")),
};

addEventListener("keydown", (event) => {
  if (document.querySelector("dialog[open]")) return;
  if (event.key === "Escape") {
    offerWords(false);
    return document.activeElement.blur();
  }
  if (event.target.matches("input, select") || event.ctrlKey || event.metaKey || event.altKey || !(event.key in KEYS)) return;
  event.preventDefault();
  KEYS[event.key]();
});
