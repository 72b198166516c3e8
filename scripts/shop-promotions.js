// Writes data/shop-promotions.csv, and that file as it was two weeks earlier: two years of made-up daily sales in two shops, with promotions, for the tutorial.
import { writeFileSync } from 'node:fs';
import { poisson, random } from './random.js';

const SHOPS = { north: 1, south: 0.6 };
const PRODUCTS = {
  coffee: { level: 48, winter: 0.15, lift: 0.5, week: [0.7, 0.85, 0.85, 0.9, 1, 1.2, 1.5] },
  tea: { level: 22, winter: 0.3, lift: 0.3, week: [0.9, 0.9, 0.9, 0.9, 1, 1.1, 1.3] },
};
// Sales run through Sunday 22 June 2025. Promotions last a week, and are known for six weeks more.
const [SOLD, PLANNED] = [105 * 7, 111 * 7];

// From that day the northern shop sells 30% more, which the earlier file cannot show.
const EARLIER = SOLD - 14;

const lines = ['date,shop,product,units,promo'];
const earlier = [...lines];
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
      const rival = shop === 'north' && day >= EARLIER ? 1.3 : 1;
      const usual = size * level * (1 + winter * cold) * week[date.getUTCDay()];
      const units = day < SOLD ? poisson(usual * rival * (1 + mood) * (1 + lift * promo)) : '';
      const row = (sold) => [date.toISOString().slice(0, 10), shop, product, sold, promo].join();
      lines.push(row(units));
      earlier.push(row(day < EARLIER ? units : ''));
    }
  }
}
for (const [name, rows] of Object.entries({ 'shop-promotions': lines, 'shop-promotions-earlier': earlier }))
  writeFileSync(new URL(`../data/${name}.csv`, import.meta.url), `${rows.join('\n')}\n`);
