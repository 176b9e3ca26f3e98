// The services of proto/ as types. `npm run types` generates them, and nothing of them is bundled.

import type { MessageJsonType } from "@bufbuild/protobuf";
import type { AlarmService } from "../../generated/polygate/v1/alarms_pb";
import type { DebugService } from "../../generated/polygate/v1/debug_pb";
import type { EventService } from "../../generated/polygate/v1/events_pb";
import type { FleetService } from "../../generated/polygate/v1/fleet_pb";
import type { GatewayService } from "../../generated/polygate/v1/gateway_pb";
import type { HistoryService } from "../../generated/polygate/v1/history_pb";
import type { HmiService } from "../../generated/polygate/v1/hmi_pb";
import type { ProgramService } from "../../generated/polygate/v1/programs_pb";
import type { RolloutService } from "../../generated/polygate/v1/rollouts_pb";
import type { SmsService } from "../../generated/polygate/v1/sms_pb";
import type { TagService } from "../../generated/polygate/v1/tags_pb";
import type { TrendService } from "../../generated/polygate/v1/trends_pb";
import type { UserService } from "../../generated/polygate/v1/users_pb";

type Methods = typeof AlarmService.method &
  typeof DebugService.method &
  typeof EventService.method &
  typeof FleetService.method &
  typeof GatewayService.method &
  typeof HistoryService.method &
  typeof HmiService.method &
  typeof ProgramService.method &
  typeof RolloutService.method &
  typeof SmsService.method &
  typeof TagService.method &
  typeof TrendService.method &
  typeof UserService.method;

export type Method = keyof Methods;
export type Request<M extends Method> = MessageJsonType<Methods[M]["input"]>;
export type Response<M extends Method> = MessageJsonType<Methods[M]["output"]>;

export type { AlarmJson as Alarm } from "../../generated/polygate/v1/alarms_pb";
export type { InspectionJson as Inspection } from "../../generated/polygate/v1/debug_pb";
export type {
  ProgramDescriptionJson as Description,
  ProgramDescription_GroupJson as Group,
  ProgramDescription_ItemJson as Item,
  ProgramDescription_SectionJson as Section,
} from "../../generated/polygate/v1/description_pb";
export type {
  EventJson as Event,
  EventKindJson as EventKind,
} from "../../generated/polygate/v1/events_pb";
export type {
  FleetAlarmJson as FleetAlarm,
  FleetGatewayJson as FleetGateway,
} from "../../generated/polygate/v1/fleet_pb";
export type { WidgetJson as Widget } from "../../generated/polygate/v1/hmi_pb";
export type {
  ChangePlanJson as ChangePlan,
  DiagnosticJson as Diagnostic,
  ProgramJson as Program,
  ProgramDefinitionJson as Definition,
} from "../../generated/polygate/v1/programs_pb";
export type { RolloutJson as Rollout } from "../../generated/polygate/v1/rollouts_pb";
export type { TagJson as Tag } from "../../generated/polygate/v1/tags_pb";
export type { ValueJson as Value } from "../../generated/polygate/v1/value_pb";
