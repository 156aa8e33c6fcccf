# yaml-language-server: $schema=node_modules/cdktf-opctl/schema/manifest.schema.json
# Who may do what on the machines that a vendor maintains. "opctl check fleet.yaml" validates this file.
version: 1

compartments:
  production: { description: Machines that hold regulated data }

users:
  first-approver: {}
  second-approver: {}

groups:
  approvers: { members: [first-approver, second-approver] }

logGroups:
  operator-audit: { compartment: production }

resources:
  db-1: { type: LINUXHOST, compartment: production }

controls:
  strict:
    compartment: production
    resourceType: LINUXHOST
    # Operators may read logs unasked. Everything else waits for two approvers.
    preApproved: [INFRA_DIAG]
    approverGroups: [approvers]
    approvals: 2
    log: { group: operator-audit, retentionDays: 180 }

assignments:
  production:
    control: strict
    resources: [db-1]
