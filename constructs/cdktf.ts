// CDKTF is archived and has a fork. Everything imports it through this module, so a switch is one edit.
export {
  Annotations,
  App,
  Aspects,
  DataResource,
  DataTerraformRemoteStateHttp,
  Lazy,
  LocalBackend,
  Manifest,
  ref,
  TerraformBackend,
  TerraformDataSource,
  TerraformElement,
  TerraformProvider,
  TerraformResource,
  TerraformStack,
  TerraformVariable,
  Token,
} from 'cdktf';
export type {
  IAspect,
  IResolvable,
  ISynthesisSession,
  TerraformMetaArguments,
  TerraformProviderGeneratorMetadata,
  TerraformRemoteState,
} from 'cdktf';
export { addCustomSynthesis } from 'cdktf/lib/synthesize/synthesizer';
