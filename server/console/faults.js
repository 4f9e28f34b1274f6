// Latency and faults: the chosen account's, and the feed's.

import { on } from "./actions.js";
import { call, get, sparingly } from "./api.js";
import { DESK, accountPath, chosen } from "./chosen.js";
import { $, setText, showLines, showOptions } from "./dom.js";
import { counted } from "./format.js";

const UNSEEN_MS = 2000; // how often to ask while only the count on the tab shows
const whenDue = sparingly();
const edited = new Set(); // fields

const percent = (share) => `${+(share * 100).toFixed(4)}%`;
const SAID = {
  delay: (delay) => `replies are delayed by ${delay}`,
  fragment: (bytes) => `replies are written ${counted(bytes, "byte")} at a time`,
  withhold_heartbeats: () => "heartbeats are withheld",
  cut_after: (messages) => `the connection will be cut after ${counted(messages, "more message")}`,
  mid_packet: (isSet) => isSet && "the cut will come in the middle of a packet",
  lose_request: () => "the next request will be lost with its connection",
  reject_next: (code) => `the next order will be rejected with ${code}`,
};

// A field shows what is in force, until the user changes it.
function mirror(id, values) {
  for (const [name, value] of Object.entries(values)) {
    const field = $(id).elements[name];
    if (!edited.has(field)) field[field.type === "checkbox" ? "checked" : "value"] = value || "";
  }
}

function forget(form) {
  for (const field of form.elements) edited.delete(field);
}

function show({ accounts, feed, reject_codes: codes }, latencies) {
  const { delay, fragment, withhold_heartbeats: withhold } = accounts[chosen.account] ?? {};
  mirror("latency", { latency: latencies[chosen.account] });
  mirror("line-faults", { delay, fragment, withhold });
  mirror("feed-faults", Object.fromEntries(Object.entries(feed).map(([fault, share]) => [fault, parseFloat(percent(share))])));
  const lines = [
    ...Object.entries(latencies).map(([name, latency]) => `${name}: its latency is ${latency}`),
    ...Object.entries(accounts).flatMap(([name, faults]) =>
      Object.entries(faults).map(([fault, value]) => SAID[fault](value)).filter(Boolean).map((said) => `${name}: ${said}`),
    ),
    ...Object.entries(feed).filter(([, share]) => share).map(([fault, share]) => `Feed: ${fault} ${percent(share)} of packets`),
  ];
  showLines($("in-force"), lines);
  setText($("fault-count"), lines.length ? String(lines.length) : "");
  showOptions($("reject-codes"), codes);
}

export async function refreshFaults(status) {
  const isClient = chosen.account !== DESK;
  $("account-faults").hidden = !isClient;
  $("no-faults").hidden = isClient;
  setText($("clear-faults"), `Clear the faults of ${chosen.account}`);
  const news = $("faults").hidden ? Math.floor(performance.now() / UNSEEN_MS) : performance.now();
  await whenDue([chosen.day, chosen.account, chosen.acts, status.latencies], news, async () => show(await get("faults"), status.latencies));
}

// `body` makes a request's body from the form's fields.
function offer(id, method, route, body, said) {
  on(id, "submit", async (form) => {
    const account = chosen.account;
    await call(method, `${accountPath()}/${route}`, body(form.elements));
    forget(form);
    return `${account}: ${said}`;
  });
}

offer("latency", "PUT", "latency", ({ latency }) => ({ latency: latency.value || "0" }), "latency set");
offer("line-faults", "PUT", "faults", ({ delay, fragment, withhold }) => ({
  ...(edited.has(delay) && { delay: delay.value || "0" }),
  ...(edited.has(fragment) && { fragment: +fragment.value }),
  ...(edited.has(withhold) && { withhold_heartbeats: withhold.checked }),
}), "line faults set");
offer("cut", "POST", "cut", ({ how, after }) => (
  how.value === "lose" ? { lose_request: true } : { after: +after.value, mid_packet: how.value === "mid" }
), "cut ordered");
offer("reject-next", "POST", "reject-next", ({ code }) => ({ code: code.value }), "its next order will be rejected");
offer("provoke", "POST", "send", ({ message }) => ({ message: message.value }), "message sent");
offer("skip-sequence", "POST", "skip-sequence", ({ count }) => ({ count: +count.value }), "sequence numbers skipped");
on("clear-faults", "click", async () => {
  await call("DELETE", `${accountPath()}/faults`);
  forget($("line-faults"));
});
on("feed-faults", "submit", async (form) => {
  const changes = [...form.elements].filter((field) => edited.has(field)).map(({ name, value }) => [name, value / 100]);
  await call("PUT", "feed/faults", { ...(await call("GET", "faults")).feed, ...Object.fromEntries(changes) });
  forget(form);
  return "Feed faults set";
});
on("clear-feed", "click", async () => {
  await call("PUT", "feed/faults");
  forget($("feed-faults"));
});
$("faults").addEventListener("input", ({ target }) => edited.add(target));
$("cut").elements.how.onchange = ({ target }) => ($("cut").elements.after.disabled = target.value === "lose");
addEventListener("account", () => {
  for (const form of $("account-faults").querySelectorAll("form")) {
    form.reset();
    forget(form);
  }
  $("cut").elements.after.disabled = false;
});
