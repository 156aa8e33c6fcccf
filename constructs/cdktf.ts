// CDKTF is archived and has a fork. Everything imports it through this module, so a switch is one edit.
export {
  Annotations,
  App,
  DataResource,
  DataTerraformRemoteStateHttp,
  Lazy,
  LocalBackend,
  Manifest,
  TerraformBackend,
  TerraformDataSource,
  TerraformProvider,
  TerraformResource,
  TerraformStack,
  TerraformVariable,
  Token,
} from 'cdktf';
export type {
  IResolvable,
  ISynthesisSession,
  TerraformElement,
  TerraformMetaArguments,
  TerraformProviderGeneratorMetadata,
  TerraformRemoteState,
} from 'cdktf';
export { addCustomSynthesis } from 'cdktf/lib/synthesize/synthesizer';
