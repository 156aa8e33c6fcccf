import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import Fastify, { type FastifyError, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { LARGEST_REQUEST_BODY } from '../../model/api';
import { countOf, printable } from '../../model/text';
import { Throttle } from '../operations/throttle';
import { Connections } from './connections';
import { dispatch } from './dispatch';
import { ApiError, notAuthorizedOrNotFound } from './errors';
import type { Route } from './route';
import type { Services } from './services';

/** How long a caller may leave a streamed answer unread. */
const STALL_MILLISECONDS = 600_000;
const FAILED_SIGNATURES_PER_SECOND = 50;

export interface TlsIdentity {
  readonly cert: string;
  readonly key: string;
}

function asApiError(error: FastifyError | ApiError, largestBody: number): ApiError {
  if (error instanceof ApiError) return error;
  if (error.statusCode === 413)
    return new ApiError(413, 'PayloadTooLarge', `The request body is over ${Math.floor(largestBody / 2 ** 20)} MB.`);
  if (error.statusCode && error.statusCode < 500)
    return new ApiError(400, 'CannotParseRequest', printable(error.message));
  return new ApiError(500, 'InternalServerError', "The request failed; the backend's log says why.", {
    reason: error.stack,
  });
}

export function createApp(routes: readonly Route[], services: Services, tls?: TlsIdentity): FastifyInstance {
  const operatorPaths = new Set(
    routes.filter(({ audience }) => audience === 'operator' || audience === 'anyone').map(({ path }) => path),
  );
  const strangers = new Throttle(FAILED_SIGNATURES_PER_SECOND);

  function fail(cause: FastifyError | ApiError, request: FastifyRequest, reply: FastifyReply): void {
    const { id: requestId, method, url, ip, routeOptions } = request;
    const error = asApiError(cause, routeOptions.bodyLimit ?? LARGEST_REQUEST_BODY);
    // Only failures count against an address, which callers with good keys may share.
    const { status, body, extras } = (error.status === 401 && strangers.refusalFor(ip)) || error;
    void reply
      .code(status)
      .headers({ ...extras.headers, 'opc-request-id': requestId })
      .send(body);
    // A flood must not fill the log. The metrics count these.
    if (status === 429) return;
    const time = services.clock().toISOString();
    // Customers may run the backend, and an address, a name in a URL or a message could say who an operator is.
    if (extras.isToOperator || operatorPaths.has(routeOptions.url ?? '')) {
      const reason = status >= 500 ? extras.reason : undefined;
      services.log({ time, requestId, method, url: routeOptions.url, status, code: body.code, reason });
    } else services.log({ time, requestId, method, url, ip, status, ...body, reason: extras.reason });
  }

  const app = Fastify({
    https: tls ?? null,
    bodyLimit: LARGEST_REQUEST_BODY,
    requestTimeout: 60_000,
    exposeHeadRoutes: false,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 255 },
    frameworkErrors: fail,
    genReqId: ({ headers }) => {
      const given = headers['opc-request-id']?.toString() ?? '';
      return /^[\w./-]{1,128}$/.test(given) ? `${given}/${randomUUID()}` : randomUUID();
    },
  });
  // The signature covers the exact bytes, so nothing is parsed until it has been checked.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.setErrorHandler(fail);
  app.setNotFoundHandler((request, reply) => fail(notAuthorizedOrNotFound('no such operation.'), request, reply));

  const connections = new Connections(app as unknown as FastifyInstance, (count) => {
    const reason = `cut off ${countOf(count, 'unfinished request')} in order to stop`;
    services.log({ time: services.clock().toISOString(), code: 'BrokenOff', reason });
  });

  function watch(body: Readable, reply: FastifyReply): void {
    const { id: requestId, method, url } = reply.request;
    if (reply.raw.destroyed) return void body.destroy();
    connections.noteStream(reply.raw);
    reply.raw.setTimeout(STALL_MILLISECONDS, () => reply.raw.destroy());
    // Once the status has been sent, `fail` is not called, and the caller sees only a broken connection.
    body.on('error', ({ stack: reason }) => {
      const time = services.clock().toISOString();
      if (reply.raw.headersSent) services.log({ time, requestId, method, url, code: 'BrokenOff', reason });
    });
  }

  for (const route of routes) {
    app.route({
      method: route.method,
      url: route.path,
      bodyLimit: route.largestBody,
      handler: async ({ id, ip, protocol, host, method, url, headers, params, query, body }, reply) => {
        const bytes = Buffer.isBuffer(body) ? body : Buffer.alloc(0);
        const answer = await dispatch(
          route,
          { id, ip, origin: `${protocol}://${host}`, method, target: url, headers, params, query, body: bytes },
          services,
        );
        if (answer.body instanceof Readable) watch(answer.body, reply);
        return reply
          .code(answer.status)
          .headers({ ...answer.headers, 'opc-request-id': id })
          .send(answer.body);
      },
    });
  }
  return app as unknown as FastifyInstance;
}
