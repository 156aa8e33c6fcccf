all:
  vars:
    tier: none
    opctl_compartment: shared
  hosts:
    bastion.example.com:2222:
      ansible_password: hunter2
      opctl_description: "Jump host, 'north' hall"
    '[2001:db8::7]:22':
  children:
    eu:
      vars:
        opctl_compartment: prod/eu
        tier: regional
      children:
        web:
          hosts:
            web[08:10].example.com:
            web09.example.com: { tier: canary }
        db:
          vars:
            tier: data
          hosts:
            db-[a:e:2]:
              <<: &exadata { opctl_type: exacc }
              ansible_become_pass: 's3cret #1'
pci:
  hosts: db-a
  vars:
    opctl_tag_scope: cardholder
    tier: shallow
