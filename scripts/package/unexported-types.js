// Finds the types that a public signature names and no entry point exports, by reading the built declarations.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const DECLARATION = /^(?:export )?(?:declare )?(?:abstract )?(class|interface|type|function|const) (\w+)/;

/** Each as `Name (file), in User`. `entries` are paths of declaration files. */
export function unexportedTypes(entries) {
  const exported = new Set(
    entries.flatMap((entry) => [...moduleOf(entry).links.keys()].map((name) => find(entry, name))),
  );
  const missing = new Map();
  for (const user of exported) {
    for (const [name] of user?.text.matchAll(/(?<![.\w])[A-Z]\w+/g) ?? []) {
      const used = find(user.file, name);
      // A constant is named only after `typeof`, and a type that its own file keeps private is only a shorthand.
      if (!used || exported.has(used) || used.kind === 'const' || !used.text.startsWith('export')) continue;
      missing.set(used, `${name} (${used.file}), in ${user.name}`);
    }
  }
  return [...missing.values()];
}

function find(file, name) {
  const { declarations, links } = moduleOf(file);
  return declarations.get(name) ?? (links.has(name) ? find(...links.get(name)) : undefined);
}

const modules = new Map();

function moduleOf(file) {
  if (modules.has(file)) return modules.get(file);
  const source = readFileSync(file, 'utf8').replace(/\/\*[\s\S]*?\*\//g, '');
  const links = new Map();
  for (const [, names, from] of source.matchAll(
    /^(?:import|export) (?:type )?\{([^}]*)\} from '(\.[^']*)\.js'/gm,
  )) {
    for (const item of names.split(',')) {
      const [name, alias = name] = item
        .trim()
        .replace(/^type /, '')
        .split(' as ');
      if (name) links.set(alias, [join(dirname(file), `${from}.d.ts`), name]);
    }
  }
  const declarations = new Map();
  for (const text of source.split(/^(?=[a-z])/m)) {
    const [, kind, name] = DECLARATION.exec(text) ?? [];
    if (name) declarations.set(name, { kind, name, file, text: (declarations.get(name)?.text ?? '') + text });
  }
  modules.set(file, { declarations, links });
  return modules.get(file);
}
