interface ResourceTypeInfo {
  /** What policies call machines of this type. */
  readonly iamType: string;
  /** What else the service must be able to inspect to tell that a machine is in maintenance. */
  readonly alsoInspects?: string;
}

/** Oracle's resource types, whose names include the deployment platform, and our own `LINUXHOST`. */
export const RESOURCE_TYPES = {
  EXACC: { iamType: 'exadata-infrastructures' },
  EXADATAINFRASTRUCTURE: { iamType: 'exadata-infrastructures' },
  CLOUDEXADATAINFRASTRUCTURE: { iamType: 'cloud-exadata-infrastructures' },
  AUTONOMOUSVMCLUSTER: { iamType: 'autonomous-vmclusters', alsoInspects: 'autonomous-container-databases' },
  CLOUDAUTONOMOUSVMCLUSTER: { iamType: 'cloud-autonomous-vmclusters', alsoInspects: 'autonomous-container-databases' },
  CCCINFRASTRUCTURE: { iamType: 'ccc-infrastructures' },
  LINUXHOST: { iamType: 'linux-hosts' },
} as const satisfies Record<string, ResourceTypeInfo>;

export type ResourceType = keyof typeof RESOURCE_TYPES;

export const RESOURCE_TYPE_NAMES = Object.keys(RESOURCE_TYPES) as ResourceType[];

/** The principal type under which the service itself looks at machines. */
export const SERVICE_PRINCIPAL_TYPE = 'opctloperatorcontrol';

/** The IAM types that the service must be allowed to inspect before it approves anything during maintenance. */
export function maintenanceIamTypes(type: ResourceType): string[] {
  const { iamType, alsoInspects }: ResourceTypeInfo = RESOURCE_TYPES[type];
  return alsoInspects ? [iamType, alsoInspects] : [iamType];
}
