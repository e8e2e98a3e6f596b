const dayjs = require('dayjs');
const customParseFormat = require('dayjs/plugin/customParseFormat');
const { digest } = require('./lib/digest.cjs');
require('dayjs/locale/de');

dayjs.extend(customParseFormat);
dayjs.locale('de');

const pad = (n) => String(n).padStart(2, '0');
const rows = Array.from({ length: 240 }, (_, i) => ({
  day: `${pad(1 + (i % 28))}.${pad(1 + (i % 12))}.2024`,
  minutes: 300 + ((i * 17) % 240),
}));

// parallel
const entries = rows.map(({ day, minutes }) => {
  const start = dayjs(`${day} 08:30`, 'DD.MM.YYYY HH:mm');
  return `${start.format('dddd, D. MMMM')} bis ${start.add(minutes, 'minute').format('HH:mm')}`;
});

console.log(entries[1], digest(entries));
