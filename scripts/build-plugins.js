// The plugins of rolldown.config.js.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';

const EMBEDDED = {
  embedText: (path) => readFileSync(path, 'utf8'),
  embedBase64: (path) => readFileSync(path, 'base64'),
  embedVersion: () => JSON.parse(readFileSync('package.json', 'utf8')).version,
};

/** Replaces each call of an `embed` function of src/package-files.ts by its result. */
export const embedFiles = {
  name: 'embed-files',
  transform: {
    filter: { code: /\bembed[A-Z]/, id: { exclude: /package-files|node_modules/ } },
    handler: (code) =>
      code.replace(/\b(embed(?:Text|Base64|Version))\((?:'([^']+)')?\)/g, (_, name, path) =>
        JSON.stringify(EMBEDDED[name](path)),
      ),
  },
};

/** Messages and `describe()` name classes, and an application's minifier would rename them. */
export const fixClassNames = {
  name: 'fix-class-names',
  transform: {
    filter: { code: /^export (?:abstract )?class /m, id: { exclude: /node_modules/ } },
    handler(code) {
      const classes = this.parse(code, { lang: 'ts' })
        .body.map(({ declaration }) => declaration)
        .filter((node) => node?.type === 'ClassDeclaration');
      return classes.reduceRight(
        (text, { id, body }) =>
          `${text.slice(0, body.start + 1)} static name = '${id.name}';${text.slice(body.start + 1)}`,
        code,
      );
    },
  },
};

/** Leaves the choice of how holidays are loaded to the "imports" of package.json. */
export const importHolidays = (file) => ({
  name: 'import-holidays',
  resolveId: {
    filter: { id: file },
    handler: () => ({ id: '#holiday-library', external: true }),
  },
});

/** Takes `x.browser.ts` in place of `x.ts`, and turns Node's own modules into functions that say what is missing. */
export const forBrowsers = {
  name: 'for-browsers',
  resolveId(id, importer) {
    if (id.startsWith('node:')) return `\0${id}`;
    if (!id.startsWith('.') || importer.endsWith('.browser.ts')) return null;
    const variant = resolve(dirname(importer), id).replace(/\.js$/, '.browser.ts');
    return variant.endsWith('.browser.ts') && existsSync(variant) ? variant : null;
  },
  load(id) {
    if (!id.startsWith('\0node:')) return null;
    const names = Object.keys(createRequire(import.meta.url)(id.slice(1)));
    return [
      `import { needsNode } from ${JSON.stringify(resolve('src/core/platform.browser.ts'))};`,
      ...names.map((name) => `export const ${name} = needsNode;`),
    ].join('\n');
  },
};

/** Writes the licences of the packages that a build takes in. */
export const licencesOf = (packages) => ({
  name: 'licences',
  generateBundle() {
    const texts = packages.map(
      (name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`,
    );
    this.emitFile({ type: 'asset', fileName: 'LICENSES.txt', source: texts.join('\n\n') });
  },
});

/** Writes a package.json into the output folder. */
export const packageScope = (fields) => ({
  name: 'package-scope',
  generateBundle() {
    this.emitFile({ type: 'asset', fileName: 'package.json', source: `${JSON.stringify(fields)}\n` });
  },
});
