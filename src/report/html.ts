import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { replaceFile } from '../io/write.js';
import { REPORT_SCRIPT, REPORT_STYLE } from '../package-files.js';
import type { Page } from './charts/blocks.js';
import { DARK, LIGHT } from './charts/palette.js';
import { escapeText, tag } from './markup.js';

const REFRESH_SECONDS = 10;

/**
 * Writes a page as one file. The blocks go in gzipped and in base 64, so no text of a user's can end their element, and
 * the page's policy allows no request and no script but its own.
 */
export async function writePage(
  { kind, title, lead, facts, blocks, isLive }: Page,
  path: string,
): Promise<void> {
  const [script, style] = await Promise.all(
    [REPORT_SCRIPT, REPORT_STYLE].map((url) => readFile(url, 'utf8')),
  );
  const hash = createHash('sha256').update(script).digest('base64');
  const text = (name: string, content: string): string => tag(name, {}, escapeText(content));
  const colors = (palette: object): string =>
    `:root{${Object.entries(palette)
      .map(([name, color]) => `--${name}:${color}`)
      .join(';')}}`;
  const figures = facts.map(([name, value]) => tag('div', {}, text('dt', name) + text('dd', value)));
  await replaceFile(
    path,
    `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
${isLive ? `<meta http-equiv="refresh" content="${REFRESH_SECONDS}">\n` : ''}<link rel="icon" href="data:,">
${text('title', `${kind}: ${title}`)}
<style>${colors(LIGHT)}@media (prefers-color-scheme:dark){${colors(DARK)}}${style}</style>
</head>
<body>
<header>${text('small', kind)}${text('h1', title)}${text('p', lead)}<dl>${figures.join('')}</dl></header>
<main class="blocks" aria-busy="true"><noscript>The charts need JavaScript.</noscript></main>
<footer>Made with lagcast. Drag across a chart to zoom, and press a name in its legend to hide or show it.</footer>
<script id="blocks" type="text/plain">${gzipSync(JSON.stringify(blocks)).toString('base64')}</script>
<script>${script}</script>
</body>
</html>
`,
  );
}
