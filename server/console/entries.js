// Entries of an account's log, in the venue's own words. A message's raw fields and bytes are one click away.

import { button, element, showRows } from "./dom.js";

const DIRECTIONS = { in: ["→", "from the client"], out: ["←", "to the client"], note: ["·", "a note of the venue's"] };

export const timeOf = ({ time }) => (time.includes(".") ? time : `${time}.`).padEnd(12, "0").slice(0, 12);

function toggleRaw(row, toggle, entry) {
  const raw = row.querySelector(".raw");
  toggle.setAttribute("aria-expanded", !raw);
  if (raw) return raw.remove();
  const pairs = entry.raw.flatMap((pair) => [element("span", "", pair), " "]);
  row.append(element("div", "raw", element("p", "", ...pairs), element("p", "bytes", entry.hex.replace(/..\B/g, "$& "))));
}

function makeRow(entry) {
  const { line, reason, direction } = entry, [arrow, title] = DIRECTIONS[direction];
  const at = entry.message && reason ? line.indexOf(reason) : -1;
  const words = at < 0 ? [line] : [line.slice(0, at), element("em", "", reason), line.slice(at + reason.length)];
  const row = element(
    "li", direction,
    element("time", "", timeOf(entry)), Object.assign(element("i", "", arrow), { title }), element("p", "line", ...words),
  );
  if (entry.hex) {
    const toggle = button("quiet", "raw", { onclick: () => toggleRaw(row, toggle, entry) });
    toggle.setAttribute("aria-expanded", false);
    row.append(toggle);
  }
  return row;
}

// `subject` tells one log's entries from another's, as each is numbered from 1.
export function showEntries(list, subject, entries) {
  showRows(list, entries, { key: (entry) => `${subject} ${entry.number}`, make: makeRow });
}
