import { ROOT } from '../support/files';
import { describeAsRoot, newMachine } from '../support/machine';

describeAsRoot('in a checkout', () => {
  async function leavingNoTrace(script, env, ...words) {
    const machine = await newMachine();
    const traces = () =>
      machine.sh('cat /etc/passwd /etc/group /proc/self/mounts; ls /etc/pam.d /var/log | grep -v wtmp');
    const before = await traces();
    const result = await machine.run(['npm', '--prefix', ROOT, 'run', '--silent', script, ...words], { env });
    expect(await traces()).toBe(before);
    return result;
  }

  test('npm run demo walks through a visit', async () => {
    const story =
      /sudocat \S+\n +disk 4.*Permission denied.*Your access has ended. Revoked: That will do.* is REVOKED.*privileged +sudocat.*opctl: type=USER_LOGIN.*Wrote \S+report.html.*Verified and complete.*INVALID: .* record \d+/s;
    expect(await leavingNoTrace('demo', { TMPDIR: '/var/tmp' })).toMatchObject({
      status: 0,
      stderr: '',
      stdout: expect.stringMatching(story),
    });
  });

  test('npm run bench measures each figure of a visit', async () => {
    const { stdout, stderr } = await leavingNoTrace('bench', { BENCH_ROUNDS: '1' }, 'visit');
    // One round beside other tests may well miss a target.
    const complaint = stdout.includes('MISSED') ? 'error: failed, or missed a target: visit\n' : '';
    expect([stderr, stdout.match(/\d(×| MiB) +≤/g)?.length]).toEqual([complaint, 5]);
  });
});
