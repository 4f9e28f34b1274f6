// The chosen account's log, the newest entry first. It can be filtered and paused.

import { on } from "./actions.js";
import { get } from "./api.js";
import { accountPath, chosen } from "./chosen.js";
import { $, setText } from "./dom.js";
import { showEntries, timeOf } from "./entries.js";
import { count } from "./format.js";

const KEPT = 500;
const SAMPLED = 100; // all that a round asks for while a client outruns any reader
let log = { entries: [] }, isPaused = false;

function show() {
  const words = $("log-filter").value.toLowerCase().split(/\s+/).filter(Boolean), kind = $("log-kind").value;
  const isWanted = ({ text }) => words.every((word) => (/^-./.test(word) ? !text.includes(word.slice(1)) : text.includes(word)));
  const isOfKind = (entry) => !kind || (kind === "reason" ? entry.reason : entry.direction === kind);
  const found = log.entries.filter((entry) => isOfKind(entry) && isWanted(entry));
  showEntries($("log"), log.subject, found.toReversed());
  const matching = words.length || kind ? `${count(found.length)} of ${count(log.entries.length)} entries match.` : "";
  setText($("log-note"), log.entries.length ? matching : `${chosen.account} has nothing in its log yet.`);
}

function pause(isWanted) {
  isPaused = isWanted;
  $("log-pause").setAttribute("aria-pressed", isPaused);
}

export async function refreshLog(status) {
  const subject = `${chosen.day} ${chosen.account}`, logged = status.accounts[chosen.account]?.logged ?? 0;
  if (subject !== log.subject) {
    log = { subject, after: 0, entries: [], isOutrun: false };
    pause(false);
    show();
  }
  const waiting = Math.max(0, logged - log.after);
  setText($("log-pause"), !isPaused ? "Pause" : waiting ? `Resume (${count(waiting)} new)` : "Resume");
  const limit = log.isOutrun ? SAMPLED : KEPT, after = Math.max(log.after, logged - limit);
  log.isOutrun = !isPaused && waiting > SAMPLED;
  if (isPaused || !waiting) return;
  const { entries } = await get(`${accountPath()}/log?after=${after}&limit=${limit}`);
  if (isPaused) return;
  for (const entry of entries) entry.text = [timeOf(entry), entry.line, ...entry.raw].join(" ").toLowerCase();
  const unbroken = after === log.after ? log.entries : []; // a list with a hole in it would mislead
  Object.assign(log, { entries: [...unbroken, ...entries].slice(-KEPT), after: entries.at(-1)?.number ?? logged });
  show();
}

on("log-pause", "click", () => pause(!isPaused));
for (const id of ["log-filter", "log-kind"]) $(id).addEventListener("input", show);
