// The ladder's axis. Ticks are numbered from 1 without a gap: $0.0001 apart below $1.00, and a cent apart above.

const DOLLAR = 10_000, CENT = 100; // in $0.0001

// It has a fraction if the price is between two ticks, as a midpoint may be.
export function tickOf(price) {
  const units = Math.round(price * DOLLAR);
  return units <= DOLLAR ? units : DOLLAR + (units - DOLLAR) / CENT;
}

// A price between two ticks shares the row of the less aggressive one, so that no row ever has to make room.
export const rowOf = (price, side) => (side === "bid" ? Math.floor : Math.ceil)(tickOf(price));

export function priceOf(tick) {
  return tick < DOLLAR ? (tick / DOLLAR).toFixed(4) : (1 + (tick - DOLLAR) / CENT).toFixed(2);
}
