//! Resolving a raster's settings.

use super::operation::Resolver;
use super::take::key;
use crate::bitmap::{Dither, Tone};
use crate::diagnostic::{fix, message, setting_as};
use crate::error::{Checked, SettingError};
use crate::setup::{Beam, Raster};
use crate::words::number;

impl Resolver<'_> {
    pub(super) fn raster(&mut self) -> Checked<Raster> {
        let (machine, pierce_delay) = (self.machine, self.given.pierce_delay.replace(0.0));
        // A raster does not pierce, so a delay is left over as unused.
        let beam = Beam { pierce_delay: 0.0, ..self.beam()? };
        self.given.pierce_delay = pierce_delay;
        let obstacle = if machine.laser_mode == Some(false) {
            Some("which is not in laser mode, and would stop at each change of power; set $32=1")
        } else if !machine.power_on_moves || !machine.switches_by_code() {
            Some("whose profile does not let a move set the power")
        } else if beam.is_dynamic && machine.dynamic_ignores_power {
            Some("in its dynamic mode, which takes the power from the feed")
        } else {
            None
        };
        if let Some(obstacle) = obstacle {
            let message =
                message![setting_as("operation", "raster"), " is not possible on ", machine.name(), ", {obstacle}"];
            return Err(SettingError::new("operation", message));
        }
        let has_least_power = self.given.min_power.is_some();
        let dither =
            self.given.take(key!(dither))?.unwrap_or(if has_least_power { Dither::None } else { Dither::default() });
        let least_percent = if dither == Dither::None { self.given.take_or_default(key!(min_power))? } else { 0.0 };
        let least_power = machine.power_scale * least_percent / 100.0;
        if least_power > beam.power {
            let most = number(100.0 * beam.power / machine.power_scale, 3);
            let message = message![fix("min-power"), " must not be above the ", fix("power"), " of {most} %"];
            return Err(SettingError::new("min-power", message));
        }
        let interval = self.given.take_or_default(key!(line_interval))?;
        let angle = self.given.take_or_default(key!(scan_angle))?.to_radians();
        // Whole cells keep the coordinates short.
        let run_up = (machine.limits().run_up(angle, self.feed / 60.0) / interval).ceil() * interval;
        Ok(Raster {
            beam,
            least_power,
            power_scale: machine.power_scale,
            dither,
            tone: Tone {
                is_inverted: std::mem::take(&mut self.given.invert),
                contrast: self.given.take_or_default(key!(contrast))? / 100.0,
                brightness: self.given.take_or_default(key!(brightness))? / 100.0,
                gamma: self.given.take_or_default(key!(gamma))?,
            },
            interval,
            angle,
            overscan: self.given.take(key!(overscan))?.unwrap_or(run_up),
            scan_offset: self.given.take_or_default(key!(scan_offset))?,
            is_one_way: std::mem::take(&mut self.given.one_way),
        })
    }
}
