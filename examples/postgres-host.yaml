# yaml-language-server: $schema=../schema/manifest.schema.json
#
# A vendor looks after PostgreSQL on one Linux machine. Its operators can read the logs and the configuration, and
# reload or restart the server. They get no shell as root or postgres, no SQL and no data directory.
# The paths and unit names are Debian's and Ubuntu's. docs/actions.md explains the keys.
version: 1

users:
  dba-lead: {}
groups:
  dbas: { members: [dba-lead] }
resources:
  pg-1: { type: LINUXHOST }

actions:
  POSTGRES_DIAG:
    title: PostgreSQL diagnostics
    description: Read PostgreSQL's logs and configuration, and see whether it runs.
    resourceTypes: [LINUXHOST]
    cages:
      host:
        # Logs can quote statements and their values, and pg_hba.conf can hold an LDAP password. See what yours hold.
        readablePaths: [/var/log/postgresql, /etc/postgresql]
        commands:
          - sudols
          - sudocat
          - sudohead
          - sudotail
          - pg_lsclusters [--no-header]
          - pg_isready [-p <number>]
          - systemctl status|is-active postgresql|postgresql@<word>

  POSTGRES_RELOAD:
    title: Reload PostgreSQL
    description: Make PostgreSQL read its configuration again. Connections stay open.
    resourceTypes: [LINUXHOST]
    cages:
      host:
        commands:
          - systemctl status|reload postgresql|postgresql@<word>

  POSTGRES_RESTART:
    title: Restart PostgreSQL
    description: Start or restart PostgreSQL, which ends every connection.
    resourceTypes: [LINUXHOST]
    cages:
      host:
        commands:
          - systemctl status|start|restart postgresql|postgresql@<word>

controls:
  postgres:
    resourceType: LINUXHOST
    # Every other action, the built-in ones included, waits for one of the dbas.
    preApproved: [POSTGRES_DIAG, POSTGRES_RELOAD]
    approverGroups: [dbas]
    maxDuration: 4h

assignments:
  postgres: { control: postgres, resources: [pg-1] }
