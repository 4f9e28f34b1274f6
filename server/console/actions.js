// Running what the user asks for, and saying how it went.

import { chosen } from "./chosen.js";
import { $ } from "./dom.js";

const MESSAGE_MS = { "": 4000, bad: 12_000 };
let messageTimer = 0;

function tell(text, mood = "") {
  Object.assign($("message"), { textContent: text, className: mood });
  clearTimeout(messageTimer);
  messageTimer = setTimeout(() => $("message").replaceChildren(), MESSAGE_MS[mood]);
}

// The action is given the element that was used. If it returns a string, the user is told that. Its button does
// nothing more until it is over, so that a venue which is slow to answer is not asked twice.
export function on(target, event, action) {
  (typeof target === "string" ? $(target) : target).addEventListener(event, async (happened) => {
    happened.preventDefault();
    const pressed = { click: happened.currentTarget, submit: happened.submitter }[event];
    if (pressed?.hasAttribute("aria-disabled")) return;
    pressed?.setAttribute("aria-disabled", true);
    try {
      const said = await action(happened.target);
      tell(typeof said === "string" ? said : "");
    } catch (error) {
      tell(error.message, "bad");
    }
    pressed?.removeAttribute("aria-disabled");
    chosen.acts += 1;
    dispatchEvent(new Event("acted"));
  });
}

// Shows a dialog. It gives its form's fields if the user goes ahead, and otherwise null.
export function confirmed(id) {
  const dialog = $(id);
  dialog.returnValue = "";
  dialog.showModal();
  const { day } = chosen;
  return new Promise((resolve, reject) => {
    const answer = () => {
      if (!dialog.returnValue) resolve(null);
      else if (day === chosen.day) resolve(dialog.querySelector("form").elements);
      else reject(new Error("The venue has started again or begun another day, so nothing was done"));
    };
    dialog.addEventListener("close", answer, { once: true });
  });
}

export function showTab(tab) {
  for (const each of tab.parentElement.querySelectorAll("[role=tab]")) {
    each.setAttribute("aria-selected", each === tab);
    $(each.getAttribute("aria-controls")).hidden = each !== tab;
  }
}

for (const tab of document.querySelectorAll("[role=tab]")) on(tab, "click", () => showTab(tab));
for (const back of document.querySelectorAll("dialog .back")) back.onclick = () => back.closest("dialog").close();
$("message").onclick = () => getSelection().isCollapsed && tell("");

// By the second click of a double click, a button may have another meaning, or another order's may be in its place.
addEventListener("click", (event) => {
  if (event.detail < 2 || !event.target.closest("button:not(.edge, .more)")) return;
  event.preventDefault();
  event.stopPropagation();
}, { capture: true });
addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault(), { capture: true });
