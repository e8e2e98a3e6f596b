import { digest } from './lib/digest.cjs';

const LINE = /^(?<method>[A-Z]+) (?<path>\S+) (?<status>\d{3}) (?<ms>\d+)ms$/;
const UNREADABLE = { reason: 'not a request' };

class Hit {
  constructor({ method, path, status, ms }) {
    this.route = `${method} ${path.replace(/\d+/g, ':id')}`;
    this.status = Number(status);
    this.ms = Number(ms);
  }

  get isSlow() {
    return this.ms > 400;
  }
}

const lines = Array.from({ length: 500 }, (_, i) =>
  i % 25 ? `GET /users/${i} ${i % 9 ? 200 : 404} ${(i * 53) % 600}ms` : '-- rotated --',
);

// parallel
const parsed = lines.map((line) => {
  const match = LINE.exec(line);
  return match ? new Hit(match.groups) : UNREADABLE;
});

const hits = parsed.filter((each) => each !== UNREADABLE);
console.log(hits.length, hits.filter((hit) => hit.isSlow).length, digest(hits));
