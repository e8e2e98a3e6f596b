import { z } from 'zod';
import { digest } from './lib/digest.cjs';

const Order = z.object({
  id: z.number().int().positive(),
  email: z.email(),
  lines: z.array(z.object({ sku: z.string().min(4), quantity: z.number().default(1) })).min(1),
});

const bodies = Array.from({ length: 200 }, (_, i) => ({
  id: i,
  email: i % 7 ? `buyer${i}@example.com` : 'nobody',
  lines: i % 11 ? [{ sku: `SKU-${i}` }, { sku: 'GIFT', quantity: i % 3 }] : [],
}));

// parallel
const results = bodies.map((body) => {
  const parsed = Order.safeParse(body);
  if (parsed.success) return { order: parsed.data };
  return { problems: parsed.error.issues.map(({ path, message }) => `${path}: ${message}`) };
});

console.log(results.filter((result) => result.order).length, digest(results));
