// The keyboard's shortcuts.

import { showTab } from "./actions.js";
import { $ } from "./dom.js";
import { offerWords } from "./ticket.js";

function goTo(tab, field) {
  showTab($(tab));
  field.focus();
}

const ALONE_MS = 700; // a key that is nearer than this to another is part of a number or a word
const FOR_GOOD = ["1", "2", "h"]; // these cannot be undone, so they wait to see whether one follows
let typedAt = -Infinity, waiting = 0;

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

for (const kind of ["keydown", "pointerdown"]) addEventListener(kind, () => clearTimeout(waiting), { capture: true });
addEventListener("keydown", (event) => {
  if (document.querySelector("dialog[open]")) return;
  if (event.key === "Escape") {
    offerWords(false);
    return document.activeElement.blur();
  }
  if (event.target.matches("input, select") || event.ctrlKey || event.metaKey || event.altKey || event.key.length > 1) return;
  const isAlone = event.timeStamp - typedAt >= ALONE_MS && !event.repeat;
  typedAt = event.timeStamp;
  if (!isAlone || !(event.key in KEYS)) return;
  event.preventDefault();
  const act = () => {
    typedAt = -Infinity;
    KEYS[event.key]();
  };
  if (FOR_GOOD.includes(event.key)) waiting = setTimeout(act, ALONE_MS);
  else act();
});
