const { dirname, relative, resolve } = require('node:path');
const js = require('@eslint/js');
const typescript = require('typescript-eslint');

/** What each folder may import besides itself. */
const LAYERS = {
  'src/model': [],
  'src/policy': ['model'],
  'src/review': ['model', 'policy'],
  'src/intent': ['model', 'policy'],
  'src/manifest': ['model', 'policy', 'review', 'intent'],
  'src/inventory': ['model', 'review', 'manifest'],
  'src/client': ['model'],
  'src/local': ['model', 'client'],
  'src/provider': ['model', 'policy', 'client'],
  'src/provider/protocol': [],
  'src/agent': ['model', 'client'],
  'src/install': ['model', 'client', 'local', 'agent'],
  'src/backend': ['model', 'policy', 'review'],
  'src/console': ['model'],
  constructs: ['model', 'policy', 'intent', 'manifest', 'review', 'client'],
  stacks: ['model', 'local', 'constructs'],
};
const WITHOUT_IO = ['src/model', 'src/inventory', 'src/policy', 'src/intent', 'src/review'];
const CDKTF = { regex: '^cdktf(/|$)', message: 'Import CDKTF through constructs/cdktf.ts.' };

/** Resolves each relative import, since `../policy` may be a layer or a folder inside one. */
const layers = {
  meta: { schema: [{ type: 'string' }] },
  create({ filename, options: [folder], report }) {
    const allowed = [folder, ...LAYERS[folder].map((name) => (name in LAYERS ? name : `src/${name}`))];
    function check({ source }) {
      if (!source?.value?.startsWith('.')) return;
      const target = relative(__dirname, resolve(dirname(filename), source.value));
      if (target === 'package.json' || allowed.some((layer) => `${target}/`.startsWith(`${layer}/`))) return;
      report({ node: source, message: `${folder} may import: ${LAYERS[folder].join(', ') || 'nothing'}.` });
    }
    return {
      'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': check,
    };
  },
};

function layerRules(folder) {
  const noIo = { regex: '^(node:)?(fs|https?|child_process)(/|$)', message: `${folder} does no I/O.` };
  const patterns = WITHOUT_IO.includes(folder) ? [CDKTF, noIo] : [CDKTF];
  return {
    files: [`${folder}/**/*.{ts,tsx}`],
    ignores: ['constructs/cdktf.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }], 'local/layers': ['error', folder] },
  };
}

module.exports = typescript.config(
  { ignores: ['dist', '.opctl', '**/cdktf.out', '**/terraform.d', '**/.terraform'] },
  { plugins: { local: { rules: { layers } } } },
  js.configs.recommended,
  ...typescript.configs.recommended,
  {
    files: ['**/*.js'],
    languageOptions: {
      globals: Object.fromEntries(
        ['require', 'module', 'process', 'console', '__dirname'].map((name) => [name, 'readonly']),
      ),
    },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['{src,constructs,stacks,scripts,bench}/**/*.{ts,tsx}'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: __dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      eqeqeq: 'error',
      'no-restricted-imports': ['error', { patterns: [CDKTF] }],
    },
  },
  { files: ['constructs/cdktf.ts'], rules: { 'no-restricted-imports': 'off' } },
  { files: ['constructs/bindings/generated/*.ts'], rules: { '@typescript-eslint/no-empty-object-type': 'off' } },
  ...Object.keys(LAYERS).map(layerRules),
);
