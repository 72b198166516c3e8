/** A source of uniform numbers in [0, 1). */
export type Random = () => number;

/**
 * A generator (Doty-Humphrey's sfc32) whose stream depends on `keys` alone. Deriving a stream from, say, a seed and
 * a series id keeps a result independent of the order in which work is done.
 */
export function seededRandom(...keys: (number | string)[]): Random {
  const state = Int32Array.of(0x243f6a88, 0x13198a2e, 0x299f31d0, 1);
  const next = (): number => {
    const output = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + output;
    return (output >>> 0) / 2 ** 32;
  };
  const key = JSON.stringify(keys);
  for (let i = 0; i < key.length; i++) {
    state[0] ^= Math.imul(key.charCodeAt(i), 0x9e3779b1);
    next();
  }
  for (let i = 0; i < 15; i++) next();
  return next;
}

/** Fills `out` with distinct numbers below `size`, ascending, every subset equally likely (selection sampling). */
export function sampleInto(out: Int32Array, size: number, random: Random): Int32Array {
  for (let candidate = 0, taken = 0; taken < out.length; candidate++) {
    if (random() * (size - candidate) < out.length - taken) out[taken++] = candidate;
  }
  return out;
}

/** A copy in random order. */
export function shuffled<T>(items: readonly T[], random: Random): T[] {
  const result = [...items];
  shuffle(result, random);
  return result;
}

/** Puts `items` in random order (Fisher and Yates). */
export function shuffle(items: unknown[] | Int32Array, random: Random): void {
  for (let i = items.length - 1; i > 0; i--) {
    const k = Math.floor(random() * (i + 1));
    const item = items[i];
    items[i] = items[k];
    items[k] = item;
  }
}

/** A standard normal number (Box and Muller). */
export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
