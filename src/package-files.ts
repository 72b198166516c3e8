// The package's own files. The build replaces each call of an `embed` function by its result, so that an application's
// bundle needs no file beside it. They run only where the source does, in the tests.
import { existsSync, readFileSync } from 'node:fs';

export function embedText(path: string): string {
  return readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');
}

export function embedBase64(path: string): string {
  return readFileSync(new URL(`../${path}`, import.meta.url), 'base64');
}

export function embedVersion(): string {
  return JSON.parse(embedText('package.json')).version;
}

/** The entry of a worker. Undefined in a browser, and in a bundle, which has left it behind. */
export function workerScript(name: string): URL | undefined {
  try {
    // Beside this file in a build, or above it for the CommonJS one, and in the build when this is the source.
    const folders = import.meta.url.endsWith('.ts') ? ['../dist/'] : ['./', '../'];
    // A bundler would take `new URL(…, import.meta.url)` for a file to bundle.
    const here = String(import.meta.url);
    return folders.map((folder) => new URL(`${folder}lagcast-${name}.js`, here)).find(existsSync);
  } catch {
    return undefined;
  }
}
