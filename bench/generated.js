// Seeded series whose truth is known, for bench/detection.js, bench/past-exog.js and their tests.

/** Uniform and standard normal numbers from a linear congruential generator (Numerical Recipes' constants). */
export function generator(seed) {
  let state = Math.imul(seed + 1, 2654435761) >>> 0;
  const uniform = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state + 0.5) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

const wave = (i, period) => Math.sin((2 * Math.PI * i) / period);
const weekly = (i) => 100 + 0.03 * i + 10 * wave(i, 7);
const DAYS = { freq: 'D', length: 600 };

function autoregressive(coefficient, { normal }) {
  let state = 0;
  return () => {
    state = coefficient * state + normal();
    return state;
  };
}

/** Each `make` returns a function from a position to its value and the standard deviation of what no forecast could know. */
export const KINDS = {
  'trend and season': { ...DAYS, make: (random) => (i) => [weekly(i) + 2 * random.normal(), 2] },
  'hourly, two seasons': {
    freq: 'h',
    length: 1400,
    make: (random) => (i) => [100 + 20 * wave(i, 24) + 8 * wave(i, 168) + 2 * random.normal(), 2],
  },
  monthly: {
    freq: 'MS',
    length: 180,
    make: (random) => (i) => [100 + 0.2 * i + 15 * wave(i, 12) + 2 * random.normal(), 2],
  },
  'AR(1) noise, 0.7': {
    ...DAYS,
    make(random) {
      const noise = autoregressive(0.7, random);
      return (i) => [weekly(i) + 2 * noise(), 2];
    },
  },
  'random walk': {
    ...DAYS,
    make(random) {
      const walk = autoregressive(1, random);
      return () => [200 + walk(), 1];
    },
  },
  'noise grows with level': {
    ...DAYS,
    make: (random) => (i) => {
      const level = 50 * Math.exp(i / 300) * (1 + 0.3 * wave(i, 7));
      return [level * (1 + 0.04 * random.normal()), 0.04 * level];
    },
  },
  'Poisson counts': {
    ...DAYS,
    make: (random) => (i) => {
      const rate = 30 + 12 * wave(i, 7);
      let count = 0;
      for (let product = random.uniform(); product > Math.exp(-rate); product *= random.uniform()) count++;
      return [count, Math.sqrt(rate)];
    },
  },
  'Student noise, 4 degrees': {
    ...DAYS,
    make: (random) => (i) => {
      const chiSquared = -2 * Math.log(random.uniform() * random.uniform());
      return [weekly(i) + (Math.SQRT2 * random.normal()) / Math.sqrt(chiSquared / 4), 2];
    },
  },
};

/** A series of one kind: its values, the standard deviation at each, and the options that date it. */
export function generate(kind, seed, length = KINDS[kind].length) {
  const { freq, make } = KINDS[kind];
  const next = make(generator(seed));
  const pairs = Array.from({ length }, (_, i) => next(i));
  return {
    values: pairs.map(([value]) => value),
    sds: pairs.map(([, sd]) => sd),
    when: { start: '2020-01-01', freq },
  };
}

/** Adds faults of 5 to 8 standard deviations, up or down, to one in a hundred of the values from `from` on. Some come in pairs. */
export function plantFaults({ values, sds }, seed, from) {
  const { uniform } = generator(1000 + seed);
  const faults = new Set();
  while (faults.size < 0.01 * (values.length - from)) {
    const at = from + Math.floor(uniform() * (values.length - from - 1));
    const sign = uniform() < 0.5 ? -1 : 1;
    for (const position of uniform() < 0.2 ? [at, at + 1] : [at]) {
      if (!faults.has(position)) values[position] += sign * (5 + 3 * uniform()) * sds[position];
      faults.add(position);
    }
  }
  return faults;
}

/** Sales that follow an indicator three steps later, with a weekly season and noise of standard deviation 1. */
export function ledSales(seed, length) {
  const random = generator(seed);
  const next = autoregressive(0.6, random);
  const all = Array.from({ length: length + 3 }, next);
  const sales = Array.from({ length }, (_, i) => 100 + 5 * wave(i, 7) + 6 * all[i] + random.normal());
  return { sales, indicator: all.slice(3) };
}
