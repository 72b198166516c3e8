// Writes data/shop-sales.csv: three years of made-up daily sales.
import { writeFileSync } from 'node:fs';
import { poisson, random } from './random.js';

const PRODUCTS = [
  { name: 'coffee', level: 42, growth: 0.12, winter: 0.18, week: [0.7, 0.85, 0.85, 0.9, 1, 1.2, 1.5] },
  { name: 'tea', level: 16, growth: 0.03, winter: 0.35, week: [0.9, 0.9, 0.9, 0.9, 1, 1.1, 1.3] },
];

const lines = ['date,product,units'];
let mood = 0;
for (let day = 0; day < 1096; day++) {
  const date = new Date(Date.UTC(2022, 5, 1 + day));
  mood = 0.9 * mood + 0.08 * (random() - 0.5);
  const cold = Math.cos((2 * Math.PI * (day - 228)) / 365.25);
  for (const { name, level, growth, winter, week } of PRODUCTS) {
    const mean =
      level * (1 + (growth * day) / 365) * (1 + winter * cold) * week[date.getUTCDay()] * (1 + mood);
    lines.push(`${date.toISOString().slice(0, 10)},${name},${poisson(mean)}`);
  }
}
writeFileSync(new URL('../data/shop-sales.csv', import.meta.url), `${lines.join('\n')}\n`);
