const LIBRARY = '@concrt/ppl';

/** A directive counts only while nothing comes before it. */
const DIRECTIVE = /^(?:(['"])use strict\1;)?/;

/** Imports a name from the library, on the first line, so that no line's number changes. */
export function withImport(file: string, source: string, name: string) {
  const imported = new RegExp(
    `\\{[^{}]*\\b${name}\\b[^{}]*\\}\\s*(from\\s*|=\\s*require\\()['"]${LIBRARY}['"]`,
  );
  if (imported.test(source)) return source;
  const statement = file.endsWith('.mjs')
    ? `import { ${name} } from '${LIBRARY}'; `
    : `const { ${name} } = require('${LIBRARY}'); `;
  return source.replace(DIRECTIVE, (directive) => directive + statement);
}
