import dayjs from 'dayjs';
import { digest } from './lib/digest.cjs';

const HOLIDAYS = new Set(['2024-01-01', '2024-05-01', '2024-12-25', '2024-12-26']);

function addWorkingDays(date, count) {
  let day = dayjs(date);
  while (count > 0) {
    day = day.add(1, 'day');
    if (day.day() % 6 !== 0 && !HOLIDAYS.has(day.format('YYYY-MM-DD'))) count--;
  }
  return day;
}

const tickets = Array.from({ length: 150 }, (_, i) => ({
  opened: `2024-${String(1 + (i % 12)).padStart(2, '0')}-${10 + (i % 18)}`,
  allowedDays: [1, 3, 10][i % 3],
}));

// parallel
const due = tickets.map((ticket) => addWorkingDays(ticket.opened, ticket.allowedDays));

console.log(due.length, digest(due.map((day) => day.format('ddd D MMM YYYY'))));
