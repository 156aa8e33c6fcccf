import { gunzipSync } from 'node:zlib';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { CONSOLE_PATH } from '../../model/console/sign-in';
import type { Asset, ConsoleSite } from './settings';

const NOTHING = ["default-src 'none'", "base-uri 'none'", "form-action 'none'"];

const PAGE_POLICY = [
  ...NOTHING,
  ...['script', 'style', 'img', 'connect', 'frame'].map((kind) => `${kind}-src 'self'`),
  "frame-ancestors 'none'",
  // No text can become markup, whatever a bug in a page may try.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
];

/** The player needs WebAssembly and interprets what operators printed, so it gets no origin, session or network. */
function playerPolicy(scriptHash: string): string[] {
  const code = [`script-src '${scriptHash}' 'wasm-unsafe-eval'`, "style-src 'unsafe-inline'"];
  return [...NOTHING, ...code, "frame-ancestors 'self'", 'sandbox allow-scripts'];
}

function send({ type, gzipped, scriptHash }: Asset, { headers }: FastifyRequest, reply: FastifyReply): FastifyReply {
  const bytes = Buffer.from(gzipped, 'base64');
  const takesGzip = /\bgzip\b(?!;q=0(?!\.\d*[1-9]))/.test(headers['accept-encoding'] ?? '');
  return reply
    .headers({
      'content-type': type,
      'content-security-policy': (scriptHash ? playerPolicy(scriptHash) : PAGE_POLICY).join('; '),
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'same-origin',
      'cross-origin-resource-policy': 'same-origin',
      // Every file but a page has a digest in its name.
      'cache-control': type.startsWith('text/html') ? 'no-store' : 'public, max-age=31536000, immutable',
      vary: 'accept-encoding',
      ...(takesGzip && { 'content-encoding': 'gzip' }),
    })
    .send(takesGzip ? bytes : gunzipSync(bytes));
}

/** The pages hold no data, so anyone may load them. */
export function addPages(app: FastifyInstance, { settings }: ConsoleSite): void {
  const assets = new Map(Object.entries(settings.assets ?? {}));
  const page = assets.get('index.html');
  if (!page) return;
  app.get('/', (_, reply) => reply.redirect(CONSOLE_PATH));
  // Answered here, since a refusal would put an operator's address in the log.
  app.get('/favicon.ico', (_, reply) => reply.code(204).send());
  app.get<{ Params: { name: string } }>(`${CONSOLE_PATH}/assets/:name`, (request, reply) => {
    const asset = assets.get(request.params.name);
    return asset ? send(asset, request, reply) : reply.code(404).send();
  });
  for (const path of [CONSOLE_PATH, `${CONSOLE_PATH}/*`]) app.get(path, (request, reply) => send(page, request, reply));
}
