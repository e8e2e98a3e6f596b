function mix(hash: number): number {
  const stirred = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return Math.imul(stirred ^ (stirred >>> 13), 0xc2b2ae35) ^ (stirred >>> 16);
}

/** The same on every thread, and for keys that a `Map` takes as equal. */
export function hashOfKey(key: unknown): number {
  if (typeof key === 'number' && (key | 0) === key) return mix(key);
  const text = typeof key === 'string' ? key : String(key);
  let hash = text.length;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return mix(hash);
}
