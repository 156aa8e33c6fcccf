# The stack "transfers". The compartment and the controls are those of core.yaml.
version: 1

resources:
  pay-db-1: { type: LINUXHOST, compartment: transfers, tags: { data: cardholder } }
  pay-db-2: { type: LINUXHOST, compartment: transfers, tags: { data: cardholder } }
  pay-web-1: { type: LINUXHOST, compartment: transfers }

assignments:
  web: { control: standard, resources: [pay-web-1] }

nodes:
  pay-db-1-os: { resource: pay-db-1, layer: host }
  pay-db-2-os: { resource: pay-db-2, layer: host }
