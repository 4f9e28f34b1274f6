// The chosen symbol's state, and what an operator can do to it: the away quote, halts and the price test.

import { on } from "./actions.js";
import { call } from "./api.js";
import { chosen, symbolPath } from "./chosen.js";
import { $, badge, setText } from "./dom.js";
import { quote } from "./format.js";

let shown = null;

export function showMarket(view) {
  shown = view;
  const trading = view.state === "trading";
  if ($("symbol").value !== view.symbol) $("symbol").value = view.symbol;
  badge("state", view.state + (view.short_sale_test ? ", price test" : ""), trading ? "good" : "bad");
  setText($("nbbo"), quote(view.nbbo));
  setText($("last"), view.last ?? "–");
  setText($("halt"), trading ? "Halt" : "Resume");
  $("price-test").setAttribute("aria-pressed", view.short_sale_test);
  $("away-down").setAttribute("aria-pressed", view.away_markets.down);
  const fields = $("away").elements;
  for (const side of ["bid", "ask"]) {
    fields[side].placeholder = view.away[side] ?? "none";
    fields[`${side}_size`].placeholder = view.away_markets[`${side}_size`] ?? "any";
    fields[`${side}_venue`].placeholder = view.away_markets[`${side}_venue`] ?? "any";
  }
}

on("symbol", "change", (select) => {
  Object.assign(chosen, { symbol: select.value, order: null });
  $("away").reset();
});
on("halt", "click", (button) => call("POST", `${symbolPath()}/${button.textContent.toLowerCase()}`));
on("luld-pause", "click", () => call("POST", `${symbolPath()}/pause`));
on("price-test", "click", () => call("POST", `${symbolPath()}/short-sale-test`, { on: !shown?.short_sale_test }));
on("away-down", "click", () => call("PUT", `${symbolPath()}/away`, { down: !shown?.away_markets.down }));
on("away", "submit", async (form) => {
  const read = ([name, text]) => [name, text === "none" ? null : name.endsWith("size") ? Number(text) : text];
  await call("PUT", `${symbolPath()}/away`, Object.fromEntries([...new FormData(form)].filter(([, text]) => text).map(read)));
  form.reset();
});
