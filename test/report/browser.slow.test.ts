import { execFile } from 'node:child_process';
import { existsSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import {
  backtest,
  ForecasterRecursive,
  ForecasterRecursiveClassifier,
  ForecasterSeasonalNaive,
  LogisticRegression,
  Panel,
  Ridge,
  Series,
  SurrogateOptimizer,
  toSvg,
  writeReport,
} from '../../src/index.js';
import { schedule } from '../../src/plan.js';
import { repoPath, scratchDir, seasonal, times } from '../support/helpers.js';

const executablePath = [
  process.env.CHROMIUM,
  '/usr/bin/chromium',
  '/usr/bin/chromium-browser',
  '/usr/bin/google-chrome',
].find((path) => path && existsSync(path));
if (!executablePath && process.env.CI)
  throw new Error('The reports need Chromium, and CI must not skip them.');
if (!executablePath)
  process.stderr.write('SKIPPED "reports in a browser": install Chromium, or set CHROMIUM to its path.\n');

const HOSTILE = `</script><img src=x onerror="window.ran=1">]]><!--&amp;'$&`;
const y = seasonal(200);

/** A folder with a small table in it, and a way to run the command there. */
function workspace() {
  const cwd = scratchDir();
  const other = seasonal(200, 2).values;
  writeFileSync(
    join(cwd, 'in.csv'),
    `date,a,b\n${y
      .toRecords()
      .map(({ time, value }, i) => `${time},${value},${other[i]}\n`)
      .join('')}`,
  );
  const lagcast = (line) =>
    promisify(execFile)(process.execPath, [repoPath('dist/bin.js'), ...line.split(' ')], {
      cwd,
      env: { ...process.env, LAGCAST_CACHE: cwd },
    });
  return { cwd, lagcast };
}

test('--report refuses to replace an input or the output', async () => {
  const { cwd, lagcast } = workspace();
  const before = readFileSync(join(cwd, 'in.csv'), 'utf8');
  symlinkSync('in.csv', join(cwd, 'link.html'));
  const lines = [
    'forecast in.csv --horizon 1 --report link.html',
    'backtest in.csv --horizon 1 --output new.csv --report ./new.csv',
    'optimize experiment.json --objective in.csv --report in.csv',
  ];
  for (const error of await Promise.all(lines.map((line) => lagcast(line).catch((error) => error))))
    expect([error.code, error.stderr]).toEqual([2, expect.stringContaining('would be lost')]);
  expect(readFileSync(join(cwd, 'in.csv'), 'utf8')).toBe(before);
});

describe.skipIf(!executablePath)('reports in a browser', () => {
  let browser: Browser;
  let page: Page;
  const problems = [];
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath });
    page = await browser.newPage();
    page.on('console', (message) => problems.push(message.text()));
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('request', (request) => request.isNavigationRequest() || problems.push(request.url()));
  }, 60_000);
  afterAll(() => browser?.close());

  /** Opens a file, and checks that it is small, fits the screen and has ink on every canvas. */
  async function open(path, width = 1100) {
    onTestFinished(() => expect(problems.splice(0), 'console messages and requests').toEqual([]));
    expect(statSync(path).size).toBeLessThan(1_000_000);
    await page.setViewportSize({ width, height: 900 });
    await page.goto(pathToFileURL(path).href);
    await page.waitForSelector('main[aria-busy=false]');
    const { inked, overflow } = await page.evaluate(() => ({
      overflow: document.documentElement.scrollWidth - innerWidth,
      // Axes and grids are grey, so a strong blue can only be data.
      inked: [...document.querySelectorAll('canvas')].map((canvas) =>
        canvas
          .getContext('2d')
          .getImageData(0, 0, canvas.width, canvas.height)
          .data.some((red, i, data) => i % 4 === 0 && data[i + 2] > red + 70 && data[i + 3] > 100),
      ),
    }));
    expect([overflow, new Set(inked)]).toEqual([0, new Set([true])]);
  }

  async function show(subject, options, width) {
    const path = join(scratchDir(), 'report.html');
    await writeReport(subject, path, options);
    await open(path, width);
  }

  const charts = () => page.$$eval('[data-chart]', (cards) => cards.map(({ dataset }) => dataset.chart));
  const picture = () => page.$eval('canvas', (canvas) => canvas.toDataURL());
  const press = (name) => page.locator('button', { hasText: name }).first().dispatchEvent('click');

  /** The tooltip at a share of the way across the first chart. */
  async function tipAt(share, area = '.u-over') {
    const { x, y, width } = await page.$eval(area, (node) => {
      node.scrollIntoView({ block: 'center' });
      return node.getBoundingClientRect().toJSON();
    });
    await page.mouse.move(x + share * width, y + 40, { steps: 2 });
    return page.locator(`${area} .tip:visible`).first().textContent();
  }

  test('a Gantt chart keeps names as text, fits a phone, and scrolls once it is zoomed', async () => {
    const problem = {
      resources: [{ name: HOSTILE, capacity: 3 }],
      tasks: [HOSTILE, 'b'].map((name) => ({ name, duration: 2, uses: { [HOSTILE]: 2 } })),
    };
    const path = join(scratchDir(), 'report.html');
    await writeReport(await schedule(problem, { workers: 0 }), path, { problem });
    await page.setViewportSize({ width: 380, height: 900 });
    await page.goto(pathToFileURL(path).href);
    await page.waitForSelector('.gantt rect');
    const excesses = () =>
      page.$$eval('html, .gantt', (nodes) => nodes.map((node) => node.scrollWidth > node.clientWidth));
    expect(await page.locator('.gantt title').allTextContents()).toContain(`${HOSTILE}: 0 to 2`);
    expect(await excesses()).toEqual([false, false]);
    await press('+');
    expect([await excesses(), problems.splice(0)]).toEqual([[false, true], []]);
  });

  test('a forecast shows values on hover, zooms, hides a line and follows dark mode', async () => {
    const forecaster = new ForecasterRecursive({ estimator: new Ridge(), lags: 7 }).fit(y);
    await show(forecaster, { steps: 7 });
    expect(await charts()).toEqual(['forecast', 'features', 'explanation', 'trend', 'seasons']);
    const last = Number(forecaster.predict(7).values[6].toPrecision(5));
    expect(await tipAt(0.995)).toContain(`Thu 25 Jul 2024Forecast${last}80% interval`);

    const start = (await tipAt(0.5)).slice(0, 15);
    await page.mouse.down();
    await tipAt(0.7);
    await page.mouse.up();
    expect(await tipAt(0.005)).toContain(start);
    await press('All');
    expect(await tipAt(0.001)).toContain('Mon 1 Jan 2024');

    const whole = await picture();
    await press('History');
    const hidden = await picture();
    expect(hidden).not.toBe(whole);
    await page.emulateMedia({ colorScheme: 'dark' });
    await expect.poll(picture).not.toBe(hidden);
    expect(await page.$eval('section', (card) => getComputedStyle(card).backgroundColor)).toBe(
      'rgb(25, 29, 36)',
    );
    await page.emulateMedia({ colorScheme: 'light' });
  });

  test('each command writes its report, which fits a phone', async () => {
    const { cwd, lagcast } = workspace();
    writeFileSync(join(cwd, 'f.mjs'), 'export default ({ x }) => x * x;');
    writeFileSync(
      join(cwd, 'e.json'),
      JSON.stringify({ space: { x: { type: 'float', low: -1, high: 1 } }, maxEvaluations: 5 }),
    );
    const data = 'in.csv --horizon 7 --params {"nEstimators":5}';
    const cases = [
      [`tune ${data} --target a --trials 3`, 'progress importance'],
      [`forecast ${data}`, 'forecast features explanation trend seasons'],
      [`backtest ${data} --target a --level 80`, 'backtest horizon errors coverage autocorrelation'],
      [`aggregate ${data} --weights 1,-1`, 'forecast parts forecast'],
      ['optimize e.json --objective ./f.mjs', 'progress importance'],
    ];
    const [tuned] = await Promise.all(cases.map(([line], i) => lagcast(`${line} --report ${i}.html`)));
    expect(JSON.parse(tuned.stdout)).toMatchObject({ horizon: 7 });
    expect(JSON.parse(tuned.stdout)).not.toHaveProperty('report');
    for (const [i, [, expected]] of cases.entries()) {
      await open(join(cwd, `${i}.html`), 360);
      expect((await charts()).join(' ')).toBe(expected);
    }
  });

  test('at 1280 pixels no table of a decision is cut off, and its compromise is in view', async () => {
    const { cwd, lagcast } = workspace();
    for (const ending of ['json', 'csv'])
      symlinkSync(repoPath(`examples/check-in.${ending}`), join(cwd, `hall.${ending}`));
    await lagcast('decide hall.json hall.csv --generations 3 --report hall.html');
    await open(join(cwd, 'hall.html'), 1280);
    expect(
      await page.$$eval('.scroll', (boxes) => boxes.map((box) => box.scrollWidth - box.clientWidth)),
    ).toEqual([0, 0, 0]);
    await page.waitForFunction(() => {
      const row = document.querySelector('.marked');
      return row.getBoundingClientRect().bottom <= row.closest('.scroll').getBoundingClientRect().bottom;
    });
  });

  test('414 series come worst first, and can be sorted, found and chosen', async () => {
    const data = Panel.from(Object.fromEntries(times(414, (i) => [`s${i}`, seasonal(240, i)])));
    const result = await backtest(new ForecasterSeasonalNaive({ seasonLength: 1 }), data, {
      steps: 20,
      initialTrainSize: 120,
    });
    await show(result, { data });
    const column = (j) =>
      page.$$eval('tbody tr:not([hidden])', (rows, j) => rows.map(({ cells }) => cells[j].textContent), j);
    const ratios = (await column(1)).map(Number);
    expect([ratios.length, ratios]).toEqual([414, ratios.toSorted((a, b) => b - a)]);
    await press('Series');
    expect(await column(0)).toEqual(data.ids);
    await page.fill('input', 's413');
    expect(await column(0)).toEqual(['s413']);
    await press('s413');
    expect(await page.locator('[data-chart] h2').allTextContents()).toEqual(['s413']);
  });

  test('the contours show any two variables, and progress has a log scale', async () => {
    const unit = { type: 'float', low: 0, high: 1 };
    const objective = (params) => 1 + 100 * params[HOSTILE] + 10 * params.b + params.c;
    const optimizer = new SurrogateOptimizer({
      objective,
      space: { [HOSTILE]: unit, b: unit, c: unit },
      maxEvaluations: 20,
      sampler: 'random',
    });
    await optimizer.optimize();
    await show(optimizer);
    const linear = await picture();
    await press('Log scale');
    expect(await picture()).not.toBe(linear);
    expect(await page.locator('.area .trial').count()).toBe(2 * 20);

    // Across is b, then c, and up is the first variable: the mean under the pointer is the objective there.
    for (const across of ['b', 'c']) {
      await page.locator('select').first().selectOption(across);
      await tipAt(0.3, '.area');
      const [[, mean], ...at] = await page.$$eval('.area .tip div', (rows) =>
        rows.map(({ children }) => [children[0].textContent, Number(children[1].textContent)]),
      );
      expect(at.map(([name]) => name)).toEqual([across, HOSTILE]);
      expect(
        Math.abs(mean - objective({ ...optimizer.best.params, ...Object.fromEntries(at) })),
      ).toBeLessThan(2);
    }
  });

  test('hostile names and labels stay text, in the page and in SVG', async () => {
    const labels = Series.from(
      times(90, (i) => [HOSTILE, '__proto__', 'nul\0'][i % 3]),
      { name: HOSTILE },
    );
    const exog = Series.from(
      times(99, (i) => i % 3),
      { name: `x${HOSTILE}` },
    );
    const forecaster = new ForecasterRecursiveClassifier({
      estimator: new LogisticRegression(),
      lags: 2,
    }).fit(labels, { exog });
    await show(forecaster, { steps: 6, exog }, 360);
    await tipAt(0.5);
    expect(await page.title()).toBe(`Forecast: ${HOSTILE}`);
    for (const place of ['h1', '.matrix th', '[data-chart=probabilities] .legend button'])
      expect(await page.locator(place).allTextContents()).toContain(HOSTILE);
    expect(await page.locator('.bars span').allTextContents()).toContain(`x${HOSTILE}`);
    expect(await page.evaluate(() => [window.ran, document.images.length, document.scripts.length])).toEqual([
      undefined,
      0,
      2,
    ]);

    for (const chart of ['forecast', 'probabilities', 'features', 'explanation']) {
      const parsed = await page.evaluate(
        (svg) => {
          const image = new DOMParser().parseFromString(svg, 'image/svg+xml');
          return {
            title: image.title,
            tags: [...new Set([...image.querySelectorAll('*')].map(({ tagName }) => tagName))],
          };
        },
        toSvg(forecaster, { steps: 6, exog, chart, title: HOSTILE }),
      );
      expect(parsed.title).toBe(HOSTILE);
      expect(['svg', 'title', 'rect', 'text', 'path']).toEqual(expect.arrayContaining(parsed.tags));
    }
  });
});
