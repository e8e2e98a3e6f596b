const Decimal = require('decimal.js');
const { digest } = require('./lib/digest.cjs');

function monthlyPayment({ principal, yearlyRate, months }) {
  const rate = new Decimal(yearlyRate).div(1200);
  const growth = rate.plus(1).pow(months);
  return rate.times(growth).div(growth.minus(1)).times(principal).toDecimalPlaces(2);
}

const loans = Array.from({ length: 120 }, (_, i) => ({
  principal: 50_000 + i * 1250,
  yearlyRate: (2 + (i % 9) * 0.35).toFixed(2),
  months: 120 + (i % 4) * 60,
}));

// parallel
const payments = loans.map(monthlyPayment);

console.log(Decimal.sum(...payments).toFixed(2), digest(payments));
