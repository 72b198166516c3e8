import { latin1Text, utf8Bytes } from '../core/bytes.js';
import { gzip, sha256 } from '../core/platform.js';
import { replaceFile } from '../io/files/replace-file.js';
import { embedText } from '../package-files.js';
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
  const script = embedText('build/report-page.js');
  const style = embedText('build/report-page.css');
  const hash = btoa(latin1Text(sha256(script)));
  const data = btoa(latin1Text(await gzip(utf8Bytes(JSON.stringify(blocks)))));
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
<script id="blocks" type="text/plain">${data}</script>
<script>${script}</script>
</body>
</html>
`,
  );
}
