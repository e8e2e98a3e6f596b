import { DateTime } from 'luxon';
import { digest } from './lib/digest.cjs';

const OFFICES = ['America/New_York', 'Europe/Berlin', 'Asia/Kolkata'];
const first = DateTime.fromISO('2024-01-08T14:00', { zone: 'Europe/London' });
const weeks = Array.from({ length: 52 }, (_, week) => week);

// parallel
const invitations = weeks.map((week) => {
  const start = first.plus({ weeks: week });
  return OFFICES.map((zone) => {
    const local = start.setZone(zone);
    return { zone, at: local.toFormat('yyyy-MM-dd HH:mm'), late: local.hour >= 19 };
  });
});

console.log(invitations[10][0], digest(invitations));
