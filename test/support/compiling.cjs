// A jest transformer: ts-jest, and then the compiler's transform.
const { readFileSync, readdirSync } = require('node:fs');
const { join } = require('node:path');
const { TsJestTransformer } = require('ts-jest');

const DIST = join(__dirname, '../../packages/compiler/dist');
const { withSourceMap } = require(join(DIST, 'loading/source-maps'));
const { parseUnit } = require(join(DIST, 'syntax/unit'));
const { compile } = require(join(DIST, 'transform/compile'));

const { createHash } = require('node:crypto');
const version = readdirSync(DIST, { recursive: true })
  .filter((file) => file.endsWith('.js'))
  .reduce((hash, file) => hash.update(readFileSync(join(DIST, file))), createHash('sha1'))
  .digest('hex');

exports.createTransformer = (options) => {
  const types = new TsJestTransformer(options);
  return {
    getCacheKey: (...args) => types.getCacheKey(...args) + version,
    process(source, file, settings) {
      const { code } = types.process(source, file, settings);
      const edited = compile(parseUnit(file, code), { file });
      return { code: edited ? withSourceMap(edited, file) : code };
    },
  };
};
