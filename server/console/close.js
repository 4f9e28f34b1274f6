// The crosses' indicators, and the state of the Extended Trading Close.

import { chart } from "./charts.js";
import { $, element, setText, showRows } from "./dom.js";
import { count } from "./format.js";

const showChart = chart($("close-chart"), $("close-readout"));
const imbalance = (shares) => (shares ? `${count(Math.abs(shares))} ${shares > 0 ? "buy" : "sell"}` : "none");

export function showClose(etc, officialClose) {
  const facts = {
    ETC: etc.suspended ? `suspended: ${etc.suspended}` : etc.running ? "running" : `off: ${etc.why_not}`,
    ...(officialClose && {
      "Closing price": officialClose,
      Band: `${etc.lower ?? 0} to ${etc.upper}`,
      "Shares done": count(etc.executed),
      Imbalance: imbalance(etc.imbalance),
    }),
  };
  showRows($("etc"), Object.entries(facts), {
    key: ([name]) => name,
    make: ([name]) => element("div", "", element("dt", "", name), element("dd", "")),
    update: (row, [, value]) => setText(row.lastChild, value),
  });
}

export function showIndicators(indicators) {
  const latest = indicators.at(-1);
  const crosses = latest?.cross === "etc" ? ["closing", "etc"] : [latest?.cross];
  const shown = indicators.filter((each) => crosses.includes(each.cross));
  const over = (name) => ({ className: name, points: shown.map((each) => [each.time_ns, each[name]]) });
  const whenEmpty = "Indicators start ten minutes before the close";
  showChart({ series: [over("paired"), over("imbalance")], format: count, finest: 100, whenEmpty });
  const prices = Object.entries({ reference: latest?.price, near: latest?.near, far: latest?.far });
  const known = prices.filter(([, price]) => price).map((pair) => pair.join(" "));
  setText($("indicator"), latest ? `${latest.cross}: ${known.join(", ")}` : "");
}
