import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { UserError } from '../../model/errors';
import { quote, suggestion } from '../../model/text';

export type AddressRange = ReturnType<typeof ipaddr.parseCIDR>;

const NAMED_RANGES = new Map([
  ['loopback', ['127.0.0.0/8', '::1/128']],
  ['private', ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fc00::/7']],
  ['link-local', ['169.254.0.0/16', 'fe80::/10']],
]);
const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');

function parseRange(text: string, setting: string): AddressRange {
  const [address = '', ...prefix] = text.split('/');
  const range = prefix.length > 0 ? text : `${text}/${isIP(address) === 4 ? 32 : 128}`;
  // ipaddr.js alone would also take "10" and "012.0.0.1", which nobody means.
  if (isIP(address) && ipaddr.isValidCIDR(range)) return ipaddr.parseCIDR(range);
  const names = [...NAMED_RANGES.keys()];
  throw new UserError(
    `${setting}: ${quote(text)} is not an IP address, a range such as 10.1.0.0/16, or one of ${names.join(', ')}` +
      suggestion(text, names),
  );
}

/** Reads addresses, CIDR ranges and names of ranges, separated by commas or spaces. */
export function parseRanges(text: string, setting: string): AddressRange[] {
  return text
    .split(/[\s,]+/)
    .filter(Boolean)
    .flatMap((item) => NAMED_RANGES.get(item.toLowerCase()) ?? item)
    .map((item) => parseRange(item, setting));
}

/** An IPv4 address that is mapped into IPv6 counts as itself. Other ways of wrapping one are never public. */
export function mayReach(text: string, allowedRanges: readonly AddressRange[]): boolean {
  if (!isIP(text) || !ipaddr.isValid(text)) return false;
  // ipaddr.js reads the obsolete ::A.B.C.D as a mapped address, which the kernel does not.
  if (/^::\d+\./.test(text)) return false;
  const address = ipaddr.process(text);
  const isIn = (range: AddressRange): boolean => range[0].kind() === address.kind() && address.match(range);
  const isPublic = address.range() === 'unicast' && (address.kind() === 'ipv4' || isIn(GLOBAL_IPV6));
  return isPublic || allowedRanges.some(isIn);
}
