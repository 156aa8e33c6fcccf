import { SESSION_HEADER, SESSION_PATHS } from '../../src/model/console/sign-in';

export const newLink = async (caller) => (await caller.own('POST', '/consoleLinks')).token;

/** Calls as the console's pages do, without a browser. It keeps cookies, and a session's token once it has one. */
export function visitor(url) {
  const self = { url, cookies: new Map(), token: 'none' };
  self.call = async (method, path, body, headers = {}) => {
    const cookie = [...self.cookies].map((pair) => pair.join('=')).join('; ');
    const all = Object.entries({ cookie, [SESSION_HEADER]: self.token, ...headers });
    const response = await fetch(self.url + path, {
      method,
      headers: all.filter(([, value]) => value !== undefined),
      body: body && JSON.stringify(body),
    });
    for (const line of response.headers.getSetCookie()) self.cookies.set(...line.split(';')[0].split('='));
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.split(';')[0] === 'application/json';
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  };
  self.signIn = async (path, body) => {
    const answer = await self.call('POST', path, body);
    self.token = answer.body.token ?? self.token;
    return answer;
  };
  self.redeem = (token) => self.signIn(SESSION_PATHS.link, { token });
  self.status = async () => (await self.call('GET', '/opctl/v1/caller')).status;
  self.decide = ({ id }, verb, body) => self.call('POST', `/20200630/accessRequests/${id}/action/${verb}`, body);
  return self;
}

export async function sessionOf(caller) {
  const session = visitor(caller.endpoint);
  expect((await session.redeem(await newLink(caller))).status).toBe(200);
  return session;
}

/** A user of that name in a group, with a key. */
export async function person(admin, name, group, details = {}) {
  const user = await admin.newUser({ name, ...details });
  const membership = group && (await admin.join(user.id, group.id));
  return Object.assign(await admin.signInAs(user), { made: { user, membership } });
}
