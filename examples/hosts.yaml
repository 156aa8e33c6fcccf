# A backend and one node, both installed over SSH. Put in your own addresses and host keys, then:
#
#   npx opctl deploy examples/hosts.yaml
version: 1

backend:
  install:
    host: 192.0.2.10
    # From /etc/ssh/ssh_host_ed25519_key.pub on that host.
    hostKey: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIBackendBackendBackendBackendBackendBackend0
    user: deploy
    identityFile: ~/.ssh/id_ed25519

resources:
  billing: { type: LINUXHOST }

nodes:
  billing-1:
    resource: billing
    layer: host
    install:
      host: 192.0.2.11
      hostKey: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAINodeNodeNodeNodeNodeNodeNodeNodeNodeNodeNod
      user: deploy
      identityFile: ~/.ssh/id_ed25519
  # Registered only: someone enrols this one by hand.
  billing-2: { resource: billing, layer: host }

controls:
  careful:
    resourceType: LINUXHOST
    preApproved: [INFRA_DIAG]
    approverGroups: [Administrators]

assignments:
  always: { control: careful, resources: [billing] }
