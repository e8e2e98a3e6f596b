import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const SCHEDULER = 'packages/concrt-scheduler/src';
const LAYERS = ['packages/{concrt-scheduler,ppl,agents-lite}/src/**/*.ts'];
const ENTRIES = ['**/src/{index,internal,compiler,worker-main}.ts', '**/manager-main.ts'];

/** The scheduler's folders, lowest first, as in docs/architecture.md. */
const FOLDERS = `
  base platform modules inspector
  memory tracing pool waiters completion manager
  analysis source closure identity advice packages values writes marshal copies
  context sharing ranges execution forks blocking loops groups spawning
  sync schedulers layers
`
  .trim()
  .split(/\s+/);

const NODE = {
  group: ['node:*'],
  message: 'Only platform/, modules/ and inspector/ may use Node directly.',
};

/** A folder may import from itself and from those before it. */
function onlyDownwards(folder, rank) {
  const upwards = {
    regex: `^\\.\\./(?!(${FOLDERS.slice(0, rank).join('|')})/)`,
    message: `${folder}/ may import only from the folders below it.`,
  };
  const patterns =
    rank <= FOLDERS.indexOf('inspector') && folder !== 'base' ? [upwards] : [upwards, NODE];
  return {
    files: [`${SCHEDULER}/${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

const ON_IMPORT = {
  selector: 'Program > ExpressionStatement, StaticBlock, ImportDeclaration[specifiers.length=0]',
  message: 'Importing a file must only define things. Have an entry call this.',
};
const REACHING_IN = {
  selector: 'MemberExpression[computed=true] > Literal.property[value=/^[a-z]\\w*$/]',
  message: 'Do not reach past `private`. Give the class a member marked @internal.',
};
const UNRANKED = {
  selector: 'Program',
  message: 'Give this folder its place among FOLDERS in eslint.config.mjs.',
};

export default tseslint.config(
  { ignores: ['**/dist/', 'coverage/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['entries/**', 'test/{fixtures,programs,support}/**/*.{js,cjs}'],
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['packages/*/src/**/*.ts'],
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },
  {
    files: LAYERS,
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts'] })],
    },
    rules: {
      'import-x/no-cycle': 'error',
      'no-restricted-imports': ['error', { patterns: [NODE] }],
    },
  },
  {
    files: LAYERS,
    ignores: ENTRIES,
    rules: { 'no-restricted-syntax': ['error', ON_IMPORT, REACHING_IN] },
  },
  { files: ['packages/ppl/src/lines/**'], rules: { 'no-restricted-imports': 'off' } },
  ...FOLDERS.map(onlyDownwards),
  {
    files: [`${SCHEDULER}/*/**/*.ts`],
    ignores: FOLDERS.map((folder) => `${SCHEDULER}/${folder}/**`),
    rules: { 'no-restricted-syntax': ['error', UNRANKED] },
  },
);
