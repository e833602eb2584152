/** Getting a picture of a draft, even of one that has faults. */
import { ApiError, postJson } from "../api/client.js";
import { getAt, isWithin, listAt, without } from "../editor/pointer.js";
import { RATIO } from "../editor/seeds.js";

const UNSEEN = ["/name", "/probes", "/solver", "/study", "/time_limit"];
const SHAPE_KEYS = ["grid", "domain", "parameters", "arrays"];
const STAND_IN = { young: 1, poisson: 0.3 };

/** All that the picture depends on. @param {string} text @param {Api.JsonObject | null} job */
export function previewBody(text, job) {
  return job ? JSON.stringify(without(job, ...UNSEEN)) : text;
}

/**
 * The job's shape, with those conditions, cracks and regions whose places have no fault.
 * @param {Api.JsonObject} job @param {Api.Fault[]} faults
 */
function sketchOf(job, faults) {
  /** @param {string} list @param {string[]} keys */
  const sound = (list, keys) =>
    listAt(job, list).flatMap((entry, index) => {
      const own = keys.map((key) => `${list}/${index}/${key}`);
      const isFaulty = faults.some(({ pointer }) => own.some((each) => isWithin(pointer, each)));
      const members = Object.fromEntries(keys.map((key) => [key, getAt(entry, `/${key}`)]));
      return isFaulty || members[keys[0]] === undefined ? [] : [{ index, members }];
    });
  const conditions = sound("/boundary", ["on", "where"]);
  const regions = sound("/regions", ["where"]);
  const sketch = {
    ...Object.fromEntries(SHAPE_KEYS.map((key) => [key, getAt(job, `/${key}`)])),
    horizon: { ratio: RATIO.cheap },
    material: STAND_IN,
    scheme: "meshfree",
    boundary: conditions.map(({ members }) => ({ ...members, pressure: 0 })),
    cracks: sound("/cracks", ["points"]).map(({ members }) => members),
    regions: regions.map(({ members }) => ({ ...members, material: STAND_IN })),
  };
  return {
    sketch,
    conditions: conditions.map(({ index }) => index),
    regions: regions.map(({ index }) => index),
  };
}

/**
 * @param {string} body @param {Api.JsonObject | null} job @param {AbortSignal} signal
 * @returns {Promise<Api.Preview>}
 */
export async function getPreview(body, job, signal) {
  try {
    return await postJson("v1/preview", body, { signal });
  } catch (error) {
    const { errors } = ApiError.from(error).problem;
    if (!job || !errors) throw error;
    const { sketch, conditions, regions } = sketchOf(job, errors);
    /** @type {Api.Preview} */
    const preview = await postJson("v1/preview", JSON.stringify(sketch), { signal });
    const isOfShape = (/** @type {Api.Fault} */ { pointer }) => /^\/(grid|domain)/.test(pointer);
    return {
      ...preview,
      errors: preview.errors.filter(isOfShape),
      warnings: preview.warnings.filter(isOfShape),
      regions: preview.regions?.map((region) => regions[region] ?? -1),
      surface: preview.surface.map((group) => ({
        ...group,
        conditions: group.conditions.map((index) => conditions[index]),
        region: regions[group.region ?? -1],
      })),
    };
  }
}
