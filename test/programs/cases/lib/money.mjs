import Decimal from 'decimal.js';

Decimal.set({ precision: 8, rounding: Decimal.ROUND_HALF_EVEN });

export function convert(amount, rate) {
  return new Decimal(amount).div(rate);
}

export function withTax(amount, percent) {
  return amount.times(percent).div(100).plus(amount);
}
