// The package in Chromium: from a page on disk, and so with no headers at all.
import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { chromium } from 'playwright-core';

/** `modelFromBytes` brings every kind of model with it. This is their size with a twentieth to spare. */
const MOST_KILOBYTES = 675;

export const launchChromium = () =>
  chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });

/** `expected` is what test/package/portable.js gives under Node. */
export async function checkBrowser(project, expected) {
  const bundle = (contents) =>
    buildSync({ stdin: { contents, resolveDir: project }, bundle: true, minify: true, write: false })
      .outputFiles[0].text;
  const small = bundle(`import { ForecasterRecursive, Series, modelFromBytes } from 'lagcast';
    window.lagcast = { ForecasterRecursive, Series, modelFromBytes };`);
  console.log(
    `  A bundle that forecasts: ${Math.round(small.length / 1000)} kB, ${Math.round(gzipSync(small).length / 1000)} kB gzipped`,
  );
  assert.ok(small.length < 1000 * MOST_KILOBYTES);
  assert.doesNotMatch(small, /Thanksgiving Day.*Chuseok|Chuseok.*Thanksgiving Day|uPlot|PAR1|sharedStrings/s);

  const example = join(project, 'example');
  cpSync(join(project, 'node_modules/lagcast/examples/browser'), example, { recursive: true });
  writeFileSync(join(example, 'bundle.js'), bundle("import './example/main.js';"));
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.stack));
    await page.goto(pathToFileURL(join(example, 'index.html')).href);
    assert.deepEqual(errors, []);
    assert.equal(await page.evaluate('crossOriginIsolated'), false);
    await dropFile(page, readFileSync('data/us-births.csv', 'utf8').split('\n').slice(0, 400).join('\n'));
    await page.waitForSelector('#chart svg', { timeout: 120_000 });

    await page.addScriptTag({
      content: bundle(`import * as lagcast from 'lagcast'; import { portable } from './portable.js';
        window.lagcast = lagcast; window.portable = portable;`),
    });
    const inputs = readdirSync(join(project, 'inputs')).map((name) => [
      name,
      readFileSync(join(project, 'inputs', name), 'base64'),
    ]);
    const results = await page.evaluate(async (inputs) => {
      const files = inputs.map(([name, text]) => [name, Uint8Array.from(atob(text), (c) => c.charCodeAt(0))]);
      return JSON.stringify(await window.portable(window.lagcast, Object.fromEntries(files)));
    }, inputs);
    const { intervals, hierarchy, ...exact } = JSON.parse(results);
    assert.deepEqual({ ...expected, ...exact }, expected);
    assert.deepEqual(Object.keys(JSON.parse(results)), Object.keys(expected));
    // Engines round exp and log differently, and a numerical search then stops at a slightly different point.
    const gap = largestGap([intervals, hierarchy], [expected.intervals, expected.hierarchy]);
    console.log(`  The largest relative difference from Node: ${gap.toExponential(1)}`);
    assert.ok(gap < 1e-6);
    assert.match(
      await page.evaluate("lagcast.readFrame('sales.csv').catch((error) => error.message)"),
      /browser has no paths/,
    );
    assert.deepEqual(errors, []);
  } finally {
    await browser.close();
  }
}

function largestGap(actual, expected) {
  if (typeof expected === 'number') return Math.abs(actual - expected) / Math.max(Math.abs(expected), 1);
  if (typeof expected !== 'object') return actual === expected ? 0 : Infinity;
  return Math.max(...Object.keys(expected).map((key) => largestGap(actual[key], expected[key])));
}

function dropFile(page, text) {
  return page.evaluate((text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], 'births.csv'));
    document.dispatchEvent(new DragEvent('drop', { dataTransfer }));
  }, text);
}
