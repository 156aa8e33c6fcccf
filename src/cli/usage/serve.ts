import type { Command } from 'commander';
import { DEFAULT_LISTEN } from '../../model/settings';
import type { ServeOptions } from '../commands/serve';
import { action } from '../output';

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('run the backend')
    .option('--listen <host:port>', `port 0 picks a free one (default: OPCTL_LISTEN, or ${DEFAULT_LISTEN})`)
    .option(
      '--database <url>',
      'a SQLite file or a postgres:// URL (default: OPCTL_DATABASE, or backend.db in OPCTL_HOME)',
    )
    .option('--tls-cert <file>', 'the certificate chain; required off loopback')
    .option('--tls-key <file>', 'its private key')
    .option('--metrics-listen <host:port>', 'serve Prometheus metrics there, in plain HTTP (default: nowhere)')
    .option('--rate-limit <number>', 'requests a second for each key; 0 is no limit', '1000')
    .option('--drain <time>', 'on SIGTERM, fail /readyz and go on serving for this long first')
    .option('--public-url <url>', 'where clients and browsers reach the backend, if that is under another name')
    .option('--smtp-url <url>', 'the mail server, as in smtp://USER@HOST:587 (default: OPCTL_SMTP_URL)')
    .option('--smtp-from <address>', 'the sender of mail (default: OPCTL_SMTP_FROM)')
    .option('--smtp-password-file <file>', 'its password (default: OPCTL_SMTP_PASSWORD_FILE, or OPCTL_SMTP_PASSWORD)')
    .option('--smtp-ca-file <file>', 'the only CAs to trust for mail (default: OPCTL_SMTP_CA_FILE)')
    .option('--webhook-allow <ranges>', 'non-public ranges that webhooks may reach (default: OPCTL_WEBHOOK_ALLOW)')
    .option('--webhook-ca-file <file>', 'further CAs to trust for webhooks (default: OPCTL_WEBHOOK_CA_FILE)')
    .option('--no-jobs', "do not run stacks' jobs (default: on, unless OPCTL_JOBS is off)")
    .option('--job-time-limit <time>', 'how long a job may run (default: OPCTL_JOB_TIME_LIMIT, or 1h)')
    .option('--oidc-issuer <url>', "the console's OpenID provider (default: OPCTL_OIDC_ISSUER)")
    .option('--oidc-client-id <id>', 'its client (default: OPCTL_OIDC_CLIENT_ID)')
    .option('--oidc-client-secret-file <file>', "the client's secret (default: OPCTL_OIDC_CLIENT_SECRET_FILE)")
    .option('--oidc-claim <name>', 'the claim that says who a user is (default: OPCTL_OIDC_CLAIM, or email)')
    .option('--session-idle <time>', 'when an unused session ends (default: OPCTL_SESSION_IDLE, or 30m)')
    .option('--session-limit <time>', 'when any session ends (default: OPCTL_SESSION_LIMIT, or 12h)')
    .action(action<ServeOptions>(async (options) => (await import('../commands/serve')).serve(options)));
}
