import { mayReach, parseRanges } from '../../src/backend/notifications/addresses';

// These are only classified. Nothing here opens a socket.
const NOT_PUBLIC = `0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 127.255.0.1 169.254.0.7 172.16.0.1 172.31.255.255 192.0.0.8
  192.168.1.1 198.18.0.1 203.0.113.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 ::ffff:10.0.0.1 ::ffff:a9fe:7 ::a00:1
  ::11.0.0.1 64:ff9b::a00:1 2002:a00:1:: 2001::1 2001:db8::1 fc00::1 fd00::7 fe80::1 fe80::1%eth0 fec0::1 ff02::1`;

test.each(NOT_PUBLIC.split(/\s+/))('%s is out of reach by default', (address) => {
  expect(mayReach(address, [])).toBe(false);
});

test.each(['11.0.0.1', '172.32.0.1', '::ffff:11.0.0.1', '2600::1'])('%s is public', (address) => {
  expect(mayReach(address, [])).toBe(true);
});

test.each([
  ['10.1.0.0/16', '10.1.255.1', '10.2.0.1'],
  ['10.1.2.3', '::ffff:10.1.2.3', '10.1.2.4'],
  ['Private', 'fd00::1', '169.254.0.7'],
  ['loopback, link-local', 'fe80::1', '10.0.0.1'],
  ['::/0', 'fd00::1', '::ffff:10.0.0.1'],
  ['0.0.0.0/0', '10.0.0.1', 'not an address'],
])('%j allows %s and not %s', (setting, inside, outside) => {
  const ranges = parseRanges(setting, 'flag');
  expect([mayReach(inside, ranges), mayReach(outside, ranges)]).toEqual([true, false]);
});

test.each(['10', '012.0.0.1', '10.0.0.0/33', '10.0.0.0/', 'hooks.example.com'])('%j is not a range', (text) => {
  expect(() => parseRanges(text, 'flag')).toThrow(`flag: "${text}" is not an IP address`);
});
