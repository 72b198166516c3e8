// Writes data/shop-promotions.csv: two years of made-up daily sales in two shops, with promotions, for the tutorial.
import { writeFileSync } from 'node:fs';
import { poisson, random } from './random.js';

const SHOPS = { north: 1, south: 0.6 };
const PRODUCTS = {
  coffee: { level: 48, winter: 0.15, lift: 0.5, week: [0.7, 0.85, 0.85, 0.9, 1, 1.2, 1.5] },
  tea: { level: 22, winter: 0.3, lift: 0.3, week: [0.9, 0.9, 0.9, 0.9, 1, 1.1, 1.3] },
};
// Sales run through Sunday 22 June 2025. Promotions last a week, and are known for six weeks more.
const [SOLD, PLANNED] = [105 * 7, 111 * 7];

const lines = ['date,shop,product,units,promo'];
const promoted = {};
let mood = 0;
for (let day = 0; day < PLANNED; day++) {
  const date = new Date(Date.UTC(2023, 5, 19 + day));
  mood = 0.9 * mood + 0.06 * (random() - 0.5);
  const cold = Math.cos((2 * Math.PI * (day - 210)) / 365.25);
  for (const [product, { level, winter, lift, week }] of Object.entries(PRODUCTS)) {
    if (day % 7 === 0) promoted[product] = !promoted[product] && random() < 0.2;
    const promo = Number(promoted[product]);
    for (const [shop, size] of Object.entries(SHOPS)) {
      const mean =
        size * level * (1 + winter * cold) * week[date.getUTCDay()] * (1 + mood) * (1 + lift * promo);
      lines.push(
        [date.toISOString().slice(0, 10), shop, product, day < SOLD ? poisson(mean) : '', promo].join(),
      );
    }
  }
}
writeFileSync(new URL('../data/shop-promotions.csv', import.meta.url), `${lines.join('\n')}\n`);
