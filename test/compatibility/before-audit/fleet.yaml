version: 1

compartments:
  production: { description: 'Zürich, hall 2', tags: { owner: dba } }
  payments: { parent: production, definedTags: { Ops.Tier: gold } }

users:
  lead: { email: lead@example.com }
  deputy: { publicKeyFile: deputy-public.pem }
groups:
  approvers: { members: [lead, deputy] }
  auditors: {}

logGroups:
  audit: { compartment: production }

resources:
  db-1: { type: LINUXHOST, compartment: production }
  rack-1:
    type: EXADATAINFRASTRUCTURE
    compartment: payments
    maintenanceWindows: [{ from: 2099-01-10T00:00:00Z, to: 2099-01-11T00:00:00Z }]
  cluster-1: { type: AUTONOMOUSVMCLUSTER, compartment: payments, containerDatabases: [ledger] }

actions:
  READ_LOGS:
    title: Read logs
    resourceTypes: [LINUXHOST]
    cages:
      host: { readablePaths: [/var/log], commands: [sudols, sudocat] }

controls:
  hosts:
    compartment: production
    resourceType: LINUXHOST
    preApproved: [READ_LOGS]
    approverGroups: [approvers]
    maxDuration: 8h
    message: Mind the backups
    notify: [dba@example.com]
    log: { group: audit, retentionDays: 180 }
  racks:
    resourceType: EXADATAINFRASTRUCTURE
    preApproved: [INFRA_DIAG]
    approverGroups: [approvers]
    approvals: 2
    operators: { locations: [DE, FR] }
  migration: { resourceType: EXADATAINFRASTRUCTURE, preApproved: all, approvers: [lead] }
  clusters: { name: DEFAULT_OPERATOR_CONTROL, resourceType: AUTONOMOUSVMCLUSTER, approverGroups: [approvers] }

assignments:
  hosts: { control: hosts, resources: [db-1], comment: 'Ticket ${42}' }
  racks:
    control: racks
    resources: [rack-1]
    autoApproveDuringMaintenance: true
    syslog: { host: siem.example.com, port: 6514, hypervisorLogs: true }
  migration:
    control: migration
    resources: [rack-1]
    window: { from: 2099-05-10T06:00:00Z, to: 2099-05-11T20:00:00+02:00 }

policies:
  auditing:
    statements:
      - allow group auditors to read operator-control-family in compartment production
      - deny group auditors to read operator-control in tenancy where request.utc-timestamp.day-of-week = 'Sunday'

nodes:
  db-1-host: { resource: db-1, layer: host }
