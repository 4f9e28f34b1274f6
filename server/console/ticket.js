// The order ticket. Its words come from the venue, so it offers whatever the scenario language has.

import { on, showTab } from "./actions.js";
import { call, get } from "./api.js";
import { DESK, chosen, pickAccount, symbolPath } from "./chosen.js";
import { $, button, element, setText } from "./dom.js";
import { sideClass } from "./format.js";

const fields = $("ticket").elements;
const HINT = $("meaning").textContent;
let terms = new Map();

const typed = () => fields.terms.value.split(/\s+/).filter(Boolean);
const nameOf = (word) => word.split("=")[0];

function showTicket() {
  const names = typed().map(nameOf);
  for (const each of $("words").querySelectorAll("[value]")) each.setAttribute("aria-pressed", names.includes(each.value));
  const { value, selectionStart } = fields.terms;
  const atCursor = value.slice(0, selectionStart).match(/\S*$/)[0] + value.slice(selectionStart).match(/^\S*/)[0];
  const written = atCursor || typed().at(-1) || "", name = nameOf(written), term = terms.get(name);
  const like = name ? [...terms.values()].filter((each) => each.word.startsWith(name)).map((each) => each.example) : [];
  setText($("meaning"), term ? `${written.includes("=") ? written : term.example}: ${term.meaning}` : like.join("  ") || HINT);
  $("meaning").title = $("meaning").textContent;
  $("send").className = `primary ${sideClass(fields.side.value)}`;
}

// Adds a word with its example value selected, ready to be typed over; or takes the word out again.
function toggle({ word, example }) {
  const others = typed().filter((each) => nameOf(each) !== word), isAdded = others.length === typed().length;
  fields.terms.value = [...others, ...(isAdded ? [example] : [])].join(" ");
  if (isAdded && example !== word) {
    const end = fields.terms.value.length;
    fields.terms.focus();
    fields.terms.setSelectionRange(end - example.length + word.length + 1, end);
  }
  showTicket();
}

function makeWord(term) {
  const made = button("word", element("b", "", term.example), { value: term.word, onclick: () => toggle(term) });
  made.append(" ", element("span", "", term.meaning));
  return made;
}

export async function loadTerms() {
  const listed = (await get("order-terms")).terms;
  terms = new Map(listed.map((term) => [term.word, term]));
  const groups = [...new Set(listed.map((term) => term.group))].map((group) =>
    element("div", "", element("h3", "", group), ...listed.filter((term) => term.group === group).map(makeWord)),
  );
  $("word-groups").replaceChildren(...groups);
  showTicket();
}

export function offerWords(isOffered) {
  $("words").hidden = !isOffered;
  $("offer-words").setAttribute("aria-expanded", isOffered);
  if (isOffered) $("words").scrollIntoView({ block: "center" }); // on a phone it opens below the ticket
}

export function fillTicket(price, side) {
  showTab($("ticket-tab"));
  fields.price.value = price;
  if (side) fields.side.value = side;
  if (!matchMedia("(pointer: coarse)").matches) { // a phone would bring up its keyboard
    fields.quantity.focus({ preventScroll: true });
    fields.quantity.select();
  }
  showTicket();
}

for (const event of ["input", "keyup", "click"]) $("ticket").addEventListener(event, showTicket);
$("offer-words").onclick = () => offerWords($("words").hidden);
$("close-words").onclick = () => offerWords(false);
on("ticket", "submit", async () => {
  const ticket = { side: fields.side.value, quantity: +fields.quantity.value, price: fields.price.value.trim() || null };
  const { order } = await call("POST", `${symbolPath()}/orders`, { ...ticket, terms: typed().join(" ") });
  pickAccount(DESK);
  offerWords(false);
  return `Order ${order} accepted in ${chosen.symbol}`;
});
