// The chosen account's orders in the ladder, each with its place in the queue.

import { on } from "./actions.js";
import { chosen } from "./chosen.js";
import { button, setText, showRows } from "./dom.js";
import { brief, count, counted, ordinal, sideClass } from "./format.js";
import { rowOf } from "./ticks.js";

const FAR_BACK = 99; // from here the place leaves no room for the shares

// An order's pieces in one row make one mark, which has the place of the first of them.
export function marksByRow(pieces) {
  const rows = new Map();
  for (const piece of pieces) {
    const tick = rowOf(piece.price, sideClass(piece.side)), row = rows.get(tick) ?? new Map();
    const first = row.get(piece.id) ?? { ...piece, shares: 0 };
    rows.set(tick, row.set(piece.id, { ...first, shares: first.shares + piece.shares }));
  }
  return new Map([...rows].map(([tick, row]) => [tick, [...row.values()]]));
}

function makeMark() {
  const made = button("", "");
  on(made, "click", () => void (chosen.order = made.value));
  return made;
}

// A row has room for one order: the chosen one, or the first in line. A second button steps to the next.
export function showMarks(cell, marks) {
  const place = Math.max(0, marks.findIndex((mark) => mark.id === chosen.order));
  const mark = marks[place], buttons = [];
  if (mark) {
    const ahead = `${counted(mark.orders_ahead, "order")} ahead, for ${counted(mark.shares_ahead, "share")}`;
    buttons.push({
      key: `order ${mark.id}`,
      value: mark.id,
      text: `${marks.length > 1 || mark.orders_ahead >= FAR_BACK ? "" : `${brief(mark.shares)} `}${ordinal(mark.orders_ahead + 1)}`,
      title: `Order ${mark.id}: ${mark.side} ${count(mark.shares)} at ${mark.price}, with ${ahead}`,
      className: `mark ${sideClass(mark.side)}${mark.id === chosen.order ? " chosen" : ""}`,
    });
  }
  if (marks.length > 1) {
    const value = marks[(place + 1) % marks.length].id;
    buttons.push({ key: "more", value, text: `+${marks.length - 1}`, title: "The next order at this price", className: "more" });
  }
  showRows(cell, buttons, {
    key: ({ key }) => key,
    make: makeMark,
    update: (made, { value, text, title, className }) => setText(Object.assign(made, { value, title, className }), text),
  });
}
