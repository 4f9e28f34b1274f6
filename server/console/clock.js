// The day: its clock, its recorded history, and starting a fresh one.

import { confirmed, on } from "./actions.js";
import { call } from "./api.js";
import { $, badge, setText, showOptions } from "./dom.js";
import { clockTime, counted } from "./format.js";

const SPEEDS = [0, 1, 10, 60, 600];
let connections = 0;

function showHistory(files) {
  const damaged = files.some((each) => each.problem);
  const state = damaged ? "damaged" : files.every((each) => each.ended) ? "ended" : "playing";
  badge("history", `history ${state}`, damaged ? "bad" : "");
  $("history").title = files.map((each) => each.problem ?? each.file).join("\n");
  $("history").hidden = !files.length;
}

export function showClock(status) {
  connections = status.sessions.length;
  showHistory(status.history);
  const now = clockTime(status.time_ns, 3);
  setText($("time"), now);
  badge("phase", status.failure ?? `${status.date} ${status.phase}`, status.failure ? "bad" : "");
  const jumps = { "to-1550": `${status.close.slice(0, 2) - 1}:50`, "to-close": status.close.slice(0, 5) };
  for (const [id, time] of Object.entries(jumps)) {
    setText($(id), time);
    $(id).disabled = now > time;
  }
  if (document.activeElement === $("speed")) return;
  showOptions($("speed"), [...new Set([...SPEEDS, status.speed])], (speed) => (speed ? `${speed}×` : "still"));
  $("speed").value = status.speed;
}

on("speed", "change", (select) => call("POST", "clock", { speed: +select.value }));
for (const id of ["to-1550", "to-close"]) on(id, "click", (jump) => call("POST", "clock", { to: jump.textContent }));
on("clock", "submit", ({ elements: { to } }) => call("POST", "clock", { [to.value.includes(":") ? "to" : "by"]: to.value }));
on("fresh-day", "click", async () => {
  setText($("fresh-cuts"), connections ? `It disconnects ${counted(connections, "client")}.` : "No client is connected.");
  const fields = await confirmed("fresh-dialog");
  if (!fields) return;
  await call("POST", "reset", { settings: fields.at.value ? { "day.at": fields.at.value } : {} });
  return "A fresh day has started";
});
