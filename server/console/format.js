// Times, shares and quotes as text.

export function clockTime(nanoseconds, digits = 0) {
  return new Date(nanoseconds / 1e6).toISOString().slice(11, digits ? 20 + digits : 19);
}

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const BRIEF = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

export const count = (shares) => WHOLE.format(shares);
export const brief = (shares) => (Math.abs(shares) < 10_000 ? WHOLE : BRIEF).format(shares); // in five characters
export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
const ENDINGS = { one: "st", two: "nd", few: "rd", other: "th" }, ORDINALS = new Intl.PluralRules("en-US", { type: "ordinal" });
export const ordinal = (number) => `${number}${ENDINGS[ORDINALS.select(number)]}`;
export const quote = ({ bid, ask }) => `${bid ?? "–"} × ${ask ?? "–"}`;
export const sideClass = (side) => (side === "buy" ? "bid" : "ask");
