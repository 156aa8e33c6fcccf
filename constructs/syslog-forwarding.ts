import { Construct } from 'constructs';
import { SYSLOG_TLS_PORT } from '../src/intent/lower';

export interface SyslogForwardingProps {
  /** The server's name or IP address. */
  readonly host: string;
  /** Default: 6514. */
  readonly port?: number;
  /** The CA that signed the server's certificate, in PEM form. Default: the system's roots. */
  readonly caCertificate?: string;
  /** Whether hypervisor logs are forwarded too. Default: false. */
  readonly hypervisorLogs?: boolean;
  /** How one message is told from the next. Default: `octet-counting`. */
  readonly framing?: 'octet-counting' | 'newline';
}

/** A syslog server that receives audit logs over TLS. Any number of permanent assignments can share one. */
export class SyslogForwarding extends Construct {
  readonly host: string;
  readonly port: number;
  readonly caCertificate?: string;
  readonly hypervisorLogs: boolean;
  readonly framing: SyslogForwardingProps['framing'];

  constructor(scope: Construct, id: string, props: SyslogForwardingProps) {
    super(scope, id);
    this.host = props.host;
    this.port = props.port ?? SYSLOG_TLS_PORT;
    this.caCertificate = props.caCertificate;
    this.hypervisorLogs = props.hypervisorLogs ?? false;
    this.framing = props.framing;
  }
}
