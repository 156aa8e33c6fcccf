import type { VNode } from 'preact';
import type { Values } from '../../model/fields';
import { Check } from '../components/checks';
import { SelectField, TextField } from '../components/fields';
import { type Entries, mistake } from '../components/form';
import type { Assignment } from '../lib/objects';

export function SyslogFields({ assignment }: { assignment: Partial<Assignment> }): VNode {
  return (
    <details open={Boolean(assignment.remoteSyslogServerAddress)}>
      <summary>Forward logs to syslog</summary>
      <Check name="isLogForwarded" label="Forward audit logs" initial={assignment.isLogForwarded} />
      <Check
        name="isHypervisorLogForwarded"
        label="Forward hypervisor logs"
        initial={assignment.isHypervisorLogForwarded}
      />
      <div class="pair">
        <TextField name="remoteSyslogServerAddress" label="Server" initial={assignment.remoteSyslogServerAddress} />
        <TextField
          name="remoteSyslogServerPort"
          label="TLS port"
          hint="Usually 6514."
          initial={assignment.remoteSyslogServerPort?.toString()}
        />
      </div>
      <TextField
        name="remoteSyslogServerCACert"
        label="Its CA certificate"
        hint="In PEM form."
        initial={assignment.remoteSyslogServerCACert}
        rows={4}
        isCode
      />
      <SelectField
        name="remoteSyslogFraming"
        label="Framing"
        initial={assignment.remoteSyslogFraming}
        choices={[
          ['', 'Default: octet counting'],
          ['OCTET_COUNTING', 'Octet counting'],
          ['NEWLINE', 'One message on each line'],
        ]}
      />
    </details>
  );
}

/** Where the fields are not in the form, this resets them all. */
export function readSyslog(entries: Entries): Values {
  const port = entries.optional('remoteSyslogServerPort');
  if (port && !/^\d+$/.test(port)) throw mistake('remoteSyslogServerPort', 'It must be a number, as in 6514.');
  return {
    isLogForwarded: entries.has('isLogForwarded'),
    isHypervisorLogForwarded: entries.has('isHypervisorLogForwarded'),
    remoteSyslogServerAddress: entries.optional('remoteSyslogServerAddress') ?? null,
    remoteSyslogServerPort: port ? Number(port) : null,
    remoteSyslogServerCACert: entries.optional('remoteSyslogServerCACert') ?? null,
    remoteSyslogFraming: entries.optional('remoteSyslogFraming') ?? null,
  };
}
