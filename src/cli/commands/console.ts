import { Client } from '../../client/client';
import { loadProfile } from '../../client/profile';
import { RequestClient } from '../../client/requests';
import { LINK_PAGE, LINKS_PATH, requestPage, type SignInLink } from '../../model/console/sign-in';
import { type CommonOptions, print } from '../output';

export async function printLink(options: CommonOptions, requestName?: string): Promise<void> {
  const client = new Client(loadProfile(options));
  const request = requestName ? await (await RequestClient.forCaller(client)).get(requestName) : undefined;
  const { token, timeExpires } = (await client.request<SignInLink>({ method: 'POST', path: LINKS_PATH })).body;
  const url = `${client.profile.endpoint.origin}${request ? requestPage(request.id) : LINK_PAGE}#token=${token}`;
  print(options, { url, timeExpires }, url);
  if (options.format !== 'json') console.error(`It works once, until ${timeExpires}. Whoever opens it acts as you.`);
}
