import { UserError } from '../../model/errors';

/** From the kernel's `audit.h` and system call tables. */
const ARCHITECTURES = {
  x64: { audit: 0xc000003e, socket: 41, socketpair: 53, ioctl: 16, clone: 56, unshare: 272 },
  arm64: { audit: 0xc00000b7, socket: 198, socketpair: 199, ioctl: 29, clone: 220, unshare: 97 },
};
const [IO_URING_SETUP, CLONE3, FIRST_X32_CALL] = [425, 435, 0x40000000];
const [AF_INET, AF_INET6, AF_NETLINK, SOCK_STREAM, SOCK_TYPE_MASK] = [2, 10, 16, 1, 0xf];
const [CLONE_NEWUSER, TIOCSTI] = [0x10000000, 0x5412];

const [LOAD, AND, IF_EQUAL, IF_AT_LEAST, IF_ANY_BIT, RETURN] = [0x20, 0x54, 0x15, 0x35, 0x45, 0x06];
const OFFSETS = { call: 0, architecture: 4, first: 16, second: 24 };

/** Classic BPF. `yes` and `no` are how many instructions a test skips. */
type Instruction = readonly [code: number, value: number, yes?: number, no?: number];

const ALLOW: Instruction = [RETURN, 0x7fff0000];
const FORBID: Instruction = [RETURN, 0x00050000 | 1];
/** ENOSYS, on which the C library falls back to a call whose arguments a filter can see. */
const PRETEND_MISSING: Instruction = [RETURN, 0x00050000 | 38];

function when(test: number, value: number, ...then: Instruction[]): Instruction[] {
  return [[test, value, 0, then.length], ...then];
}

/**
 * What namespaces leave open. A Unix socket in a readable folder, such as a database's, could be connected to, and a
 * vsock reaches the hypervisor. A nested user namespace exposes much of the kernel. TIOCSTI types for the operator.
 */
export function seccompFilter(): Buffer {
  if (!Object.hasOwn(ARCHITECTURES, process.arch))
    throw new UserError(`cages need an x86-64 or ARM64 processor, and this is ${process.arch}`);
  const calls = ARCHITECTURES[process.arch as keyof typeof ARCHITECTURES];
  const confinedFamilies = [AF_INET, AF_INET6, AF_NETLINK].flatMap((family) => when(IF_EQUAL, family, ALLOW));
  const program: Instruction[] = [
    [LOAD, OFFSETS.architecture],
    [IF_EQUAL, calls.audit, 1, 0],
    PRETEND_MISSING,
    [LOAD, OFFSETS.call],
    ...when(IF_AT_LEAST, FIRST_X32_CALL, PRETEND_MISSING),
    ...[IO_URING_SETUP, CLONE3].flatMap((call) => when(IF_EQUAL, call, PRETEND_MISSING)),
    ...when(IF_EQUAL, calls.socket, [LOAD, OFFSETS.first], ...confinedFamilies, FORBID),
    // A datagram socket of a pair can still send to any address.
    ...when(
      IF_EQUAL,
      calls.socketpair,
      [LOAD, OFFSETS.second],
      [AND, SOCK_TYPE_MASK],
      ...when(IF_EQUAL, SOCK_STREAM, ALLOW),
      FORBID,
    ),
    ...[calls.clone, calls.unshare].flatMap((call) =>
      when(IF_EQUAL, call, [LOAD, OFFSETS.first], ...when(IF_ANY_BIT, CLONE_NEWUSER, FORBID), ALLOW),
    ),
    ...when(IF_EQUAL, calls.ioctl, [LOAD, OFFSETS.second], ...when(IF_EQUAL, TIOCSTI, FORBID)),
    ALLOW,
  ];
  const bytes = Buffer.alloc(program.length * 8);
  program.forEach(([code, value, yes = 0, no = 0], index) => {
    bytes.writeUInt16LE(code, index * 8);
    bytes.set([yes, no], index * 8 + 2);
    bytes.writeUInt32LE(value, index * 8 + 4);
  });
  return bytes;
}
