/**
 * What a weather variable is, which decides how it changes frequency. A `level` holds at an instant. An `amount` is a
 * sum, mean or maximum over a step. An `angle` is in degrees. A `code` names a kind of weather, the worst being highest.
 */
export type Kind = 'level' | 'amount' | 'angle' | 'code';

const KINDS: readonly (readonly [Kind, RegExp])[] = [
  ['amount', /^(precipitation|rain|showers|snowfall|snowfall_water_equivalent|runoff|sunshine_duration)$/],
  ['amount', /^(precipitation|rain|snowfall|freezing_rain|ice_pellets|thunderstorm)_probability$/],
  ['amount', /^((shortwave|direct|diffuse|terrestrial)_radiation|(direct_normal|global_tilted)_irradiance)$/],
  ['amount', /^((et0_fao_)?evapotranspiration|wind_?gusts_10m)$/],
  ['angle', /^(wind_?direction(_\w+)?|(\w*wave|ocean_current)_direction)$/],
  ['code', /^(weather_?code|precipitation_type)$/],
];

/** By Open-Meteo's names. Any other column is a level. */
export function kindOf(name: string): Kind {
  return KINDS.find(([, pattern]) => pattern.test(name))?.[0] ?? 'level';
}
