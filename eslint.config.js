const js = require('@eslint/js');
const typescript = require('typescript-eslint');

/** What each folder may import besides itself. */
const LAYERS = {
  'src/model': [],
  'src/policy': ['model'],
  'src/manifest': ['model', 'policy'],
  'src/client': ['model'],
  'src/local': ['model', 'client'],
  'src/provider': ['model', 'policy', 'client'],
  'src/provider/protocol': [],
  'src/agent': ['model', 'client'],
  'src/install': ['model', 'client', 'local', 'agent'],
  'src/backend': ['model', 'policy'],
  'src/console': ['model'],
  constructs: ['model', 'policy', 'manifest'],
  stacks: ['model', 'local', 'constructs'],
};
const FOLDERS = [
  'model',
  'policy',
  'manifest',
  'client',
  'local',
  'provider',
  'backend',
  'agent',
  'install',
  'cli',
  'console',
  'constructs',
  'stacks',
];
const WITHOUT_IO = ['src/model', 'src/policy'];
const CDKTF = { regex: '^cdktf(/|$)', message: 'Import CDKTF through constructs/cdktf.ts.' };
const LATE_IMPORT = {
  selector: 'ImportExpression[source.value=/^\\.\\./]',
  message: 'The layer rules cannot see import(); use an import statement.',
};

function layerRules([folder, allowed]) {
  const forbidden = FOLDERS.filter((name) => !allowed.includes(name) && !folder.split('/').includes(name));
  const patterns = [
    CDKTF,
    {
      regex: `^(\\.\\./)+(src/(${forbidden.join('|')})(/|$)|(${forbidden.join('|')})/)`,
      message: `${folder} may import: ${allowed.join(', ') || 'nothing'}.`,
    },
    ...(forbidden.includes('constructs')
      ? [{ regex: '^(\\.\\./)+constructs$', message: `${folder} may not import the constructs.` }]
      : []),
    ...(WITHOUT_IO.includes(folder)
      ? [{ regex: '^(node:)?(fs|https?|child_process)(/|$)', message: `${folder} does no I/O.` }]
      : []),
    ...(folder.endsWith('protocol')
      ? [{ regex: '^\\.\\./', message: 'The protocol knows nothing of this product.' }]
      : []),
  ];
  return {
    files: [`${folder}/**/*.{ts,tsx}`],
    ignores: ['constructs/cdktf.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }], 'no-restricted-syntax': ['error', LATE_IMPORT] },
  };
}

module.exports = typescript.config(
  { ignores: ['dist', '.opctl', '**/cdktf.out', '**/terraform.d', '**/.terraform'] },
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
  ...Object.entries(LAYERS).map(layerRules),
);
