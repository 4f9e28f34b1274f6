// Making and changing elements. All text goes through `append` or `textContent`, so none is read as markup.

export const $ = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function button(className, text, properties = {}) {
  return Object.assign(element("button", className, text), { type: "button" }, properties);
}

// Writing the same text again would end a selection in it.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function badge(id, text, mood = "") {
  setText($(id), text);
  $(id).className = `badge ${mood}`;
}

// An item keeps its row for as long as it is listed, and so the row keeps its focus and its selection.
export function showRows(parent, items, { key, make, update }) {
  const wanted = new Map(items.map((item) => [String(key(item)), item]));
  const kept = new Map();
  for (const row of [...parent.children]) {
    if (wanted.has(row.dataset.key)) kept.set(row.dataset.key, row);
    else row.remove();
  }
  let next = parent.firstElementChild;
  for (const [name, item] of wanted) {
    const row = kept.get(name) ?? make(item);
    if (!kept.has(name)) row.dataset.key = name;
    if (row === next) next = row.nextElementSibling;
    else parent.insertBefore(row, next);
    update?.(row, item);
  }
}

export function showLines(list, lines) {
  showRows(list, [...lines.entries()], {
    key: ([place]) => place,
    make: () => element("li", ""),
    update: (row, [, line]) => setText(row, line),
  });
}

export function showOptions(select, values, label = String) {
  showRows(select, values, { key: String, make: (value) => new Option(label(value), value) });
}
